//! The user's text as it can be shown: no character of it may act on a terminal, or reorder the line around it.

use std::borrow::Cow;

/// Whether a terminal or an editor would obey `character` and not show it. Tabs and line feeds are harmless.
pub fn is_unprintable(character: char) -> bool {
    let separates_lines = matches!(character, '\u{2028}' | '\u{2029}');
    let overrides_direction = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    (character.is_control() && !matches!(character, '\t' | '\n')) || separates_lines || overrides_direction
}

/// `text` with each unprintable character spelled out, as in `\u{1b}`.
pub fn printable(text: &str) -> Cow<'_, str> {
    spelled_out(text, is_unprintable)
}

/// As [`printable`], for text that must not pass for several lines, such as a file's name.
pub fn printable_line(text: &str) -> Cow<'_, str> {
    spelled_out(text, |character| character == '\n' || is_unprintable(character))
}

fn spelled_out(text: &str, is_hidden: impl Fn(char) -> bool) -> Cow<'_, str> {
    if !text.contains(&is_hidden) {
        return text.into();
    }
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if is_hidden(character) {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown.into()
}
