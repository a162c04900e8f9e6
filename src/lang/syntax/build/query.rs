//! Generated queries.

use super::printer::{Generated, Printer};
use super::term::Term;
use crate::lang::syntax::ast::{self, Sought};
use crate::source::{Span, Text};

/// See [`ast::Query`] for the meaning of each form.
pub enum Query {
    Possibly(Term),
    Invariantly(Term),
    PotentiallyAlways(Term),
    Eventually(Term),
    LeadsTo(Term, Term),
    Bound { sought: Sought, condition: Term, values: Vec<Term> },
}

impl Generated for Query {
    type Syntax = ast::Query;

    fn print(&self, printer: &mut Printer) {
        let (quantifier, formula) = match self {
            Self::Possibly(formula) => ("E<> ", formula),
            Self::Invariantly(formula) => ("A[] ", formula),
            Self::PotentiallyAlways(formula) => ("E[] ", formula),
            Self::Eventually(formula) => ("A<> ", formula),
            Self::LeadsTo(premise, response) => {
                printer.term(premise);
                printer.separator(" -->");
                return printer.term(response);
            }
            Self::Bound { sought, condition, values } => {
                printer.word(sought.keyword());
                print_braced(condition, printer);
                printer.separator(":");
                return printer.list(values);
            }
        };
        printer.word(quantifier);
        printer.term(formula);
    }
}

/// The text to put after a `sup`, `inf` or `bounds` that has no condition yet.
pub fn bound_condition(condition: &Term, cause: Span) -> Text {
    let mut printer = Printer::new(cause);
    print_braced(condition, &mut printer);
    printer.finish()
}

fn print_braced(condition: &Term, printer: &mut Printer) {
    printer.punctuation("{");
    printer.term(condition);
    printer.punctuation("}");
}
