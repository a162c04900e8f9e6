//! Decides whether a model that fails in the current syntax may be read in that of Uppaal 3.x.
//!
//! The two give one text different meanings: the parameter `int p` is a copy today, and was a reference then. So a
//! slip in a modern file must not be taken for a sign of age.

use super::NetworkDraft;
use crate::lang::model::{LabelKind, LocationKind};
use crate::lang::syntax::ast::{Parameters, TypeKind};
use crate::lang::syntax::{Code, Dialect, Kind, tokens, words};
use crate::source::{Diagnostics, Span, Text};

impl NetworkDraft {
    /// Later editors could still save the text of 3.x. So a modern file may be old too, if it has text that only 3.x
    /// can parse, and none that would change its meaning.
    pub(super) fn may_be_old(&self) -> bool {
        !self.is_modern() || (self.value_parameters().is_empty() && !self.parses())
    }

    /// The places of the parameters that are copies in the current syntax, and references in that of 3.x.
    pub(super) fn value_parameters(&self) -> Vec<Span> {
        let mut places = Vec::new();
        for text in self.templates.iter().map(|template| &template.parameters) {
            let parsed = Code::<Parameters>::parse(text.clone(), Dialect::Current, &mut Diagnostics::default());
            for parameter in parsed.iter().flat_map(Code::tree) {
                let is_data = !matches!(parameter.ty.kind, TypeKind::Clock | TypeKind::Chan);
                if is_data && !parameter.reference && !parameter.ty.constant {
                    places.push(text.span(parameter.name.at));
                }
            }
        }
        places
    }

    /// Whether the file says that it is modern, or has something that 3.x had not.
    /// Functions, typedefs, `select`, `&` and `const int` need no mention, as they do not parse in 3.x.
    fn is_modern(&self) -> bool {
        let mut texts = vec![&self.globals, &self.system];
        let mut has_modern_part = self.says_modern || !self.setting.queries.is_empty();
        has_modern_part |= self.setting.charts().next().is_some();
        for template in &self.templates {
            texts.extend([&template.parameters, &template.declarations]);
            for (kind, text) in template.location_labels.iter().chain(&template.edge_labels).flatten() {
                has_modern_part |= matches!(kind, LabelKind::Rate | LabelKind::Probability);
                texts.push(text);
            }
            let bare = &template.bare;
            has_modern_part |= bare.locations.iter().any(|location| location.kind == LocationKind::Branchpoint);
            has_modern_part |= bare.edges.iter().any(|edge| edge.uncontrollable);
        }
        has_modern_part || texts.into_iter().any(has_modern_words)
    }
}

/// A later keyword may be a name in an old model, so it counts only where no name could stand.
fn has_modern_words(text: &Text) -> bool {
    tokens(text.as_str()).zip(tokens(text.as_str()).skip(1)).any(|(token, next)| {
        let word = text.get(token.at);
        let next_word = text.get(next.at);
        match word {
            "forall" | "exists" | "struct" => true,
            "double" | "hybrid" | "meta" | "priority" | "string" => {
                next.kind == Kind::Word && !["and", "or", "imply"].contains(&next_word)
            }
            "after_update" | "before_update" | "gantt" | "progress" => next_word == "{",
            "import" => next.kind == Kind::Str,
            _ if words::built_in_arity(word).is_some() || word == "sum" => next_word == "(",
            _ => [token.kind, next.kind].iter().any(|kind| matches!(kind, Kind::Prime | Kind::Double)),
        }
    })
}
