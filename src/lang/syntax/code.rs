//! A piece of the user's text together with its tree.

use std::sync::Arc;

use super::{Dialect, Parsed, Parser, comments, tokens};
use crate::source::{Diagnostics, Edit, Extent, Refused, Span, Text};

/// Something that a label or a section can hold.
pub trait Syntax: Sized {
    fn parse(parser: &mut Parser<'_>) -> Parsed<Self>;
}

/// Text in the current syntax, comments and all, and what it parses to. Cheap to clone.
#[derive(Debug)]
pub struct Code<T>(pub(super) Arc<(Text, T)>);

impl<T: Syntax> Code<T> {
    pub fn parse(text: Text, dialect: Dialect, diagnostics: &mut Diagnostics) -> Result<Self, Refused> {
        let errors = diagnostics.errors();
        let mut parser = Parser::new(&text, dialect, diagnostics);
        let tree = T::parse(&mut parser).and_then(|tree| parser.expect_end().map(|()| tree));
        let upgrades = parser.into_upgrades();
        if upgrades.is_empty() || diagnostics.errors() > errors {
            Ok(Self(Arc::new((text, tree?))))
        } else {
            Self::parse(text.edited(upgrades), Dialect::Current, diagnostics)
        }
    }

    /// Parses text that a translation put together. The user's parts have had their warnings already.
    pub fn compose(text: Text, diagnostics: &mut Diagnostics) -> Result<Self, Refused> {
        diagnostics.generated(|own| Self::parse(text, Dialect::Current, own))
    }

    /// Parses a string of our own making, which messages blame on `cause`.
    pub fn invent(string: impl Into<String>, cause: Span, diagnostics: &mut Diagnostics) -> Result<Self, Refused> {
        Self::compose(Text::invented(string, cause), diagnostics)
    }

    pub fn edited(&self, edits: Vec<Edit>, diagnostics: &mut Diagnostics) -> Result<Self, Refused> {
        if edits.is_empty() {
            Ok(self.clone())
        } else {
            Self::compose(self.text().edited(edits).trimmed(), diagnostics)
        }
    }
}

impl<T> Code<T> {
    pub fn text(&self) -> &Text {
        &self.0.0
    }

    pub fn tree(&self) -> &T {
        &self.0.1
    }

    pub fn as_str(&self) -> &str {
        self.text().as_str()
    }

    pub fn is_empty(&self) -> bool {
        self.text().is_empty()
    }

    pub fn span(&self) -> Span {
        self.text().span(self.text().whole())
    }

    /// From the first token to the last, without the comments around them.
    pub fn core(&self) -> Extent {
        tokens(self.as_str()).map(|token| token.at).reduce(Extent::to).unwrap_or_default()
    }

    /// The tokens alone, for comparing code whatever its blanks and comments.
    pub fn spelling(&self) -> Vec<&str> {
        tokens(self.as_str()).map(|token| self.text().get(token.at)).collect()
    }

    /// Whether whatever follows the text must start on a new line.
    pub fn ends_in_line_comment(&self) -> bool {
        let text = self.text();
        self.as_str().contains("//")
            && comments(self.as_str()).last().is_some_and(|at| at.end == text.len() && text.get(at).starts_with("//"))
    }
}

impl<T> Clone for Code<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: Default> Default for Code<T> {
    fn default() -> Self {
        Self(Arc::default())
    }
}

impl<T> PartialEq for Code<T> {
    fn eq(&self, other: &Self) -> bool {
        self.text() == other.text()
    }
}

impl<T> std::fmt::Display for Code<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.as_str())
    }
}
