//! Rewrites TChecker's expressions and statements as Uppaal's, token by token.

use std::collections::BTreeSet;

use logos::Logos;
use rustc_hash::FxHashSet;

use super::declarations::{File, VariableId};
use super::names::Names;
use crate::limits;
use crate::source::{Diagnostics, Extent, Refused, Span, Text, stray_character};

#[derive(Logos, Clone, Copy, PartialEq)]
#[logos(skip r"\s+")]
enum Token {
    #[regex("[A-Za-z_$][A-Za-z0-9_]*")]
    Word,
    #[regex("[0-9]+")]
    Number,
    #[regex(r"&&|[=!<>]=?|[-+*/%;()\[\]]")]
    Symbol,
}

const KEYWORDS: [&str; 8] = ["if", "then", "else", "end", "while", "do", "local", "nop"];
const RELATIONS: [&str; 6] = ["==", "!=", "<", "<=", ">=", ">"];

/// A guard, invariant or update in Uppaal's words.
#[derive(Clone, Default)]
pub struct Label {
    pub text: Text,
    pub reads: BTreeSet<VariableId>,
    pub writes: BTreeSet<VariableId>,
}

/// What all labels of a file share.
pub struct Context<'a> {
    pub file: &'a File,
    pub names: Names,
    /// The names that some label indexes. A variable of size 1 is an array if it has one of them.
    indexed: FxHashSet<&'a str>,
    /// Global declarations that stand after the variables.
    pub declarations: Text,
    pub diagnostics: &'a mut Diagnostics,
}

impl<'a> Context<'a> {
    pub fn new(file: &'a File, diagnostics: &'a mut Diagnostics) -> Self {
        let labels = file.processes.iter().flat_map(|process| {
            let edges = process.edges.iter().flat_map(|edge| edge.guards.iter().chain(&edge.statements));
            edges.chain(process.locations.iter().flat_map(|location| &location.invariants))
        });
        let before_brackets = labels.flat_map(|label| label.as_str().rsplit('[').skip(1));
        let words = before_brackets
            .filter_map(|text| text.trim_end().rsplit(|c: char| !c.is_ascii_alphanumeric() && c != '_').next());
        let indexed = words.collect();
        Self { file, names: Names::new(file, diagnostics), indexed, declarations: Text::default(), diagnostics }
    }

    pub fn is_array(&self, variable: VariableId) -> bool {
        let variable = &self.file.variables[variable];
        variable.size > 1 || self.indexed.contains(variable.name.text.as_str())
    }

    /// The conjunction of `parts`. A faulty one is reported and left out.
    pub fn condition(&mut self, parts: &[Text], invariant: bool) -> Label {
        self.label(parts, " && ", |rewriter| {
            rewriter.invariant = invariant;
            rewriter.formula().map(drop)
        })
    }

    /// A list of assignments, or else the call of a new function.
    pub fn update(&mut self, parts: &[Text], span: Span) -> Label {
        self.label(parts, ", ", |rewriter| {
            let words = rewriter.tokens.iter().map(|(_, at)| rewriter.source.get(*at));
            rewriter.in_function = words.into_iter().any(|word| ["if", "while", "local"].contains(&word));
            rewriter.statements(1)?;
            if rewriter.in_function {
                let name = rewriter.context.names.fresh("update");
                let body = std::mem::replace(&mut rewriter.label.text, Text::invented(format!("{name}()"), span));
                let declarations = &mut rewriter.context.declarations;
                declarations.push(&Text::invented(format!("\nvoid {name}() {{\n{}", rewriter.hoisted), span));
                declarations.push(&body);
                declarations.push_str("}\n");
            }
            Ok(())
        })
    }

    fn label(
        &mut self,
        parts: &[Text],
        separator: &str,
        rewrite: impl Fn(&mut Rewriter<'_, 'a>) -> Result<(), Refused>,
    ) -> Label {
        let mut whole = Label::default();
        for source in parts {
            let tokens = Token::lexer(source.as_str()).spanned().map(|(token, at)| (token.ok(), at.into())).collect();
            let mut rewriter = Rewriter {
                context: self,
                source,
                tokens,
                next: 0,
                depth: 0,
                invariant: false,
                in_function: false,
                locals: Vec::new(),
                hoisted: String::new(),
                label: Label::default(),
            };
            if rewrite(&mut rewriter).and_then(|()| rewriter.end()).is_ok() {
                whole.text.join(separator, &rewriter.label.text);
                whole.reads.extend(rewriter.label.reads);
                whole.writes.extend(rewriter.label.writes);
            }
        }
        whole
    }
}

struct Local<'a> {
    name: &'a str,
    renamed: String,
    is_array: bool,
    /// It has one value, and so needs no index.
    is_single: bool,
}

struct Rewriter<'a, 'c> {
    context: &'a mut Context<'c>,
    source: &'a Text,
    /// A character that starts no token has no kind.
    tokens: Vec<(Option<Token>, Extent)>,
    next: usize,
    depth: usize,
    invariant: bool,
    in_function: bool,
    locals: Vec<Local<'a>>,
    /// Uppaal declares local variables at the start of a block only.
    hoisted: String,
    label: Label,
}

/// Whether an expression mentions a clock.
type Clocked = Result<bool, Refused>;

impl<'a> Rewriter<'a, '_> {
    fn token(&self) -> (Option<Token>, Extent) {
        self.tokens.get(self.next).copied().unwrap_or((None, self.source.whole().after()))
    }

    fn peek(&self) -> &'a str {
        self.source.as_str().get(self.token().1.start as usize..self.token().1.end as usize).unwrap_or("?")
    }

    fn error(&mut self, message: impl Into<String>) -> Refused {
        let span = self.source.span(self.token().1);
        // A character that only looks like one of the language is the cause, whatever was expected in its place.
        let message = if self.peek().is_ascii() { message.into() } else { stray_character(self.peek()) };
        self.context.diagnostics.error(span, message)
    }

    fn limit(&mut self, message: impl Into<String>) -> Refused {
        let span = self.source.span(self.token().1);
        self.context.diagnostics.limit(span, message)
    }

    /// Consumes a token, and writes `text` in its place.
    fn replace(&mut self, text: &str) {
        let at = self.token().1;
        if text == self.peek() {
            self.label.text.push_slice(self.source, at);
        } else {
            self.label.text.push(&Text::invented(text, self.source.span(at)));
        }
        self.next += 1;
    }

    fn write(&mut self, text: &str) {
        self.label.text.push_str(text);
    }

    fn eat(&mut self, token: &str, text: &str) -> bool {
        let found = self.peek() == token;
        if found {
            self.replace(text);
        }
        found
    }

    fn expect(&mut self, token: &str, text: &str) -> Result<(), Refused> {
        if self.eat(token, text) { Ok(()) } else { Err(self.error(format!("expected `{token}`"))) }
    }

    fn end(&mut self) -> Result<(), Refused> {
        if self.next < self.tokens.len() { Err(self.error(format!("unexpected `{}`", self.peek()))) } else { Ok(()) }
    }

    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Result<T, Refused>) -> Result<T, Refused> {
        if self.depth >= limits::NESTING {
            return Err(self.limit(format!("this nests deeper than the limit of {}", limits::NESTING)));
        }
        self.depth += 1;
        inner(self).inspect(|_| self.depth -= 1)
    }

    fn formula(&mut self) -> Clocked {
        let mut clocked = self.atom()?;
        while self.eat("&&", " && ") {
            clocked |= self.atom()?;
        }
        Ok(clocked)
    }

    fn without_clocks(&mut self, inner: fn(&mut Self) -> Clocked) -> Result<(), Refused> {
        let start = self.next;
        if self.nested(inner)? {
            self.next = start;
            return Err(self.error("a clock cannot stand here"));
        }
        Ok(())
    }

    /// `!` negates a whole comparison, and `a < b < c` is a conjunction.
    fn atom(&mut self) -> Clocked {
        if self.eat("!", "!(") {
            self.without_clocks(Self::atom)?;
            self.write(")");
            return Ok(false);
        }
        let (mut left, mut clocked) = self.operand()?;
        let mut earlier: Option<&str> = None;
        while let Some(relation) = RELATIONS.into_iter().find(|relation| *relation == self.peek()) {
            if let Some(earlier) = earlier.replace(relation) {
                if !earlier.starts_with('<') || !relation.starts_with('<') {
                    return Err(self.error("only `<` and `<=` can be chained"));
                }
                self.repeat(" && ", left)?;
            }
            self.replace(&format!(" {relation} "));
            let (right, right_clocked) = self.operand()?;
            clocked |= right_clocked;
            if relation == "==" && clocked && self.invariant {
                // Uppaal's invariants have no clock equalities.
                let between = Extent::new(left.end, right.start);
                self.label.text = self.label.text.edited(vec![(between, " <= ".into())]);
                self.repeat(" && ", left)?;
                self.repeat(" >= ", right)?;
            }
            left = right;
        }
        Ok(clocked)
    }

    fn repeat(&mut self, separator: &str, written: Extent) -> Result<(), Refused> {
        if self.label.text.len() / 16 > self.source.len() + 1024 {
            return Err(self.limit("these chained comparisons nest too deeply"));
        }
        let copy = self.label.text.slice(written);
        self.label.text.join(separator, &copy);
        Ok(())
    }

    /// A term, and where it was written. Both languages give arithmetic the same precedence.
    fn operand(&mut self) -> Result<(Extent, bool), Refused> {
        let start = self.label.text.len();
        let mut clocked = self.factor()?;
        while ["+", "-", "*", "/", "%"].contains(&self.peek()) {
            self.replace(&format!(" {} ", self.peek()));
            clocked |= self.factor()?;
        }
        Ok((Extent::new(start, self.label.text.len()), clocked))
    }

    fn term(&mut self) -> Clocked {
        Ok(self.operand()?.1)
    }

    fn factor(&mut self) -> Clocked {
        if self.eat("-", "-") {
            if self.peek() == "-" {
                self.write(" ");
            }
            self.nested(Self::factor)
        } else if self.eat("(", "(") {
            let mut clocked = false;
            if self.eat("if", "") {
                self.without_clocks(Self::formula)?;
                self.expect("then", " ? ")?;
                self.without_clocks(Self::term)?;
                self.expect("else", " : ")?;
                self.without_clocks(Self::term)?;
            } else {
                clocked = self.nested(Self::formula)?;
            }
            self.expect(")", ")").map(|()| clocked)
        } else if self.token().0 == Some(Token::Number) {
            let Ok(number) = self.peek().parse::<i32>() else {
                return Err(self.error("this number does not fit in 32 bits"));
            };
            self.replace(&number.to_string());
            Ok(false)
        } else {
            self.variable(false)
        }
    }

    fn word(&mut self, what: &str) -> Result<&'a str, Refused> {
        let is_name = self.token().0 == Some(Token::Word) && !KEYWORDS.contains(&self.peek());
        if is_name { Ok(self.peek()) } else { Err(self.error(format!("expected {what}"))) }
    }

    fn variable(&mut self, written: bool) -> Clocked {
        let word = self.word(if written { "a statement" } else { "a number or a variable" })?;
        let file = self.context.file;
        let (name, is_array, is_single, is_clock) = match self.locals.iter().rfind(|local| local.name == word) {
            Some(local) => (local.renamed.clone(), local.is_array, local.is_single, false),
            None => {
                let Some(&id) = file.variable_ids.get(word) else {
                    return Err(self.error(format!("no clock or variable is named `{word}`")));
                };
                if written { &mut self.label.writes } else { &mut self.label.reads }.insert(id);
                let variable = &file.variables[id];
                let name = self.context.names.variables[id].text.clone();
                (name, self.context.is_array(id), variable.size == 1, variable.values.is_none())
            }
        };
        self.replace(&name);
        if self.eat("[", "[") {
            self.without_clocks(Self::term)?;
            self.expect("]", "]")?;
        } else if !is_single {
            return Err(self.error(format!("the array `{word}` needs an index")));
        } else if is_array {
            self.write("[0]");
        }
        Ok(is_clock)
    }

    fn statements(&mut self, level: usize) -> Result<(), Refused> {
        loop {
            if !self.eat("nop", "") {
                if self.in_function {
                    self.write(&"  ".repeat(level.min(16)));
                } else if !self.label.text.is_empty() {
                    self.write(", ");
                }
                self.nested(|this| this.statement(level))?;
            }
            if !self.eat(";", "") || ["", "end", "else"].contains(&self.peek()) {
                return Ok(());
            }
        }
    }

    fn statement(&mut self, level: usize) -> Result<(), Refused> {
        let indent = "  ".repeat(level.min(16));
        if self.eat("if", "if (") {
            self.without_clocks(Self::formula)?;
            self.expect("then", ") {\n")?;
            self.statements(level + 1)?;
            if self.eat("else", &format!("{indent}}} else {{\n")) {
                self.statements(level + 1)?;
            }
            return self.expect("end", &format!("{indent}}}\n"));
        } else if self.eat("while", "while (") {
            let outer = self.locals.len();
            self.without_clocks(Self::formula)?;
            self.expect("do", ") {\n")?;
            self.statements(level + 1)?;
            self.locals.truncate(outer);
            return self.expect("end", &format!("{indent}}}\n"));
        } else if self.eat("local", "") {
            self.local()?;
        } else {
            let is_clock = self.variable(true)?;
            self.expect("=", " = ")?;
            if is_clock { self.term().map(drop) } else { self.without_clocks(Self::term) }?;
        }
        if self.in_function {
            self.write(";\n");
        }
        Ok(())
    }

    fn local(&mut self) -> Result<(), Refused> {
        let name = self.word("a name")?;
        if self.context.file.variable_ids.contains_key(name) || self.locals.iter().any(|local| local.name == name) {
            return Err(self.error(format!("the variable `{name}` is declared twice")));
        }
        let renamed = self.context.names.fresh(name);
        self.next += 1;
        let has_size = self.eat("[", "");
        let is_array = has_size || self.context.indexed.contains(name);
        let mut is_single = true;
        if has_size {
            let index = self.context.names.fresh("i");
            self.write(&format!("for ({index} : int[0, "));
            let size = self.operand()?.0;
            is_single = self.label.text.get(size) == "1";
            self.hoisted += &format!("  int32_t {renamed}[{}];\n", self.label.text.get(size));
            self.expect("]", &format!(" - 1]) {renamed}[{index}] = 0"))?;
        } else {
            let (size, index) = if is_array { ("[1]", "[0]") } else { ("", "") };
            self.hoisted += &format!("  int32_t {renamed}{size};\n");
            self.write(&format!("{renamed}{index} = "));
            if self.eat("=", "") { self.without_clocks(Self::term)? } else { self.write("0") }
        }
        self.locals.push(Local { name, renamed, is_array, is_single });
        Ok(())
    }
}
