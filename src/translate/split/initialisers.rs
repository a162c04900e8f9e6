//! Spells out the first value of variables whose range excludes 0, on which versions of Uppaal disagree.

use crate::lang::syntax::{Code, Dialect, Kind, Parser, Syntax};
use crate::lang::valid::Checked;
use crate::source::{Diagnostics, Refused};

/// `code` must have been part of the model that was `checked`, edited or not.
pub fn explicit<T: Syntax>(
    code: &Code<T>,
    checked: &Checked,
    diagnostics: &mut Diagnostics,
) -> Result<Code<T>, Refused> {
    if checked.implicit_values.is_empty() {
        return Ok(code.clone());
    }
    let mut edits = Vec::new();
    let mut parser = Parser::new(code.text(), Dialect::Current, diagnostics);
    while parser.kind() != Kind::End {
        if let Some(Some(value)) = checked.implicit_values.get(&code.text().span(parser.bump())) {
            while parser.kind() == Kind::OpenSquare {
                parser.skip_group();
            }
            edits.push((parser.previous().after(), format!(" = {value}")));
        }
    }
    code.edited(edits, diagnostics)
}
