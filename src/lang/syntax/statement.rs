//! The bodies of functions.

use super::ast::{Expr, Statement};
use super::{Kind, Parsed, Parser};

impl Parser<'_> {
    /// `{ ... }`. A statement with a syntax error is skipped.
    pub(super) fn block(&mut self) -> Parsed<Vec<Statement>> {
        self.expect("{")?;
        let mut statements = Vec::new();
        while !matches!(self.kind(), Kind::CloseBrace | Kind::End) {
            if self.peek(0) == "typedef" || self.at_type() {
                if statements.last().is_some_and(|last| !matches!(last, Statement::Declaration(_))) {
                    self.error(self.here(), "a declaration must come before the statements of its block");
                }
                statements.push(Statement::Declaration(self.nested(|parser| Ok(parser.declaration_or_broken()))?));
            } else {
                match self.statement() {
                    Ok(statement) => statements.push(statement),
                    Err(_) => self.skip_item(),
                }
            }
        }
        self.expect("}")?;
        Ok(statements)
    }

    fn condition(&mut self) -> Parsed<Vec<Expr>> {
        self.expect("(")?;
        self.expressions_until(")")
    }

    fn expressions_until(&mut self, end: &str) -> Parsed<Vec<Expr>> {
        let list = self.expressions()?;
        self.expect(end)?;
        Ok(list)
    }

    fn statement(&mut self) -> Parsed<Statement> {
        self.nested(Self::unnested_statement)
    }

    fn unnested_statement(&mut self) -> Parsed<Statement> {
        let at = self.here();
        let repeat = |first, test_first, test, step, body: Statement| {
            Ok(Statement::Loop { first, test_first, test, step, body: body.into(), at })
        };
        if self.kind() == Kind::OpenBrace {
            self.block().map(Statement::Block)
        } else if self.eat(Kind::Semicolon) {
            Ok(Statement::Block(Vec::new()))
        } else if self.eat_word("if") {
            let condition = self.condition()?;
            let then = self.statement()?;
            let otherwise = if self.eat_word("else") { Some(self.statement()?.into()) } else { None };
            Ok(Statement::If(condition, then.into(), otherwise))
        } else if self.eat_word("while") {
            repeat(Vec::new(), true, self.condition()?, Vec::new(), self.statement()?)
        } else if self.eat_word("do") {
            let body = self.statement()?;
            self.expect("while")?;
            let test = self.condition()?;
            self.expect(";")?;
            repeat(Vec::new(), false, test, Vec::new(), body)
        } else if self.eat_word("for") {
            self.expect("(")?;
            if self.peek(1) == ":" {
                let binder = self.binder()?;
                self.expect(")")?;
                return Ok(Statement::ForEach(binder, self.statement()?.into()));
            }
            let first = self.expressions_until(";")?;
            let test = self.expressions_until(";")?;
            repeat(first, true, test, self.expressions_until(")")?, self.statement()?)
        } else if self.eat_word("return") {
            let value = if self.kind() == Kind::Semicolon { None } else { Some(self.expression()?) };
            Ok(Statement::Return(value, at.to(self.expect(";")?)))
        } else if self.token(1).kind != Kind::Assign && self.eat_word("assert") {
            let condition = self.expression()?;
            self.expect(";")?;
            Ok(Statement::Assert(condition))
        } else {
            self.expressions_until(";").map(Statement::Expressions)
        }
    }
}
