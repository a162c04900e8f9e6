//! The ASCII spelling of the characters that come along when a model or a query is copied from a paper or a slide.

/// The message about text that belongs to no token. It says what to write, where that can be told.
pub fn stray_character(found: &str) -> String {
    let Some(character) = found.chars().next().filter(|character| !character.is_ascii()) else {
        return ascii_stray(found.trim_end_matches([' ', '\t']));
    };
    let code = format!("U+{:04X}", u32::from(character));
    if is_invisible(character) {
        return format!("stray character {code}, which is invisible; delete it");
    } else if character.is_whitespace() {
        return format!("stray character {code}, which looks like a space; write an ordinary one");
    }
    let stray = format!("stray character `{character}` ({code})");
    if let Some(advice) = advice(character) {
        format!("{stray}; write {advice}")
    } else if let Some(plain) = plain_form(character) {
        format!("{stray}; write the ASCII `{plain}`")
    } else if character.is_alphanumeric() {
        format!("{stray}; a name has only ASCII letters, digits and `_`")
    } else {
        format!("{stray}; only comments may hold characters that are not ASCII")
    }
}

fn ascii_stray(found: &str) -> String {
    match found {
        "\\" => "stray character `\\`; write `&&` for `/\\` or `\\land`, and `||` for `\\/` or `\\lor`".into(),
        _ => format!("stray character `{}`", found.escape_debug()),
    }
}

fn is_invisible(character: char) -> bool {
    let shapes_text = matches!(character, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{fe00}'..='\u{fe0f}' | '\u{feff}');
    shapes_text || matches!(character, '\u{2060}'..='\u{2064}') || super::is_unprintable(character)
}

/// What stands for a symbol of logic, of arithmetic or of typesetting.
fn advice(symbol: char) -> Option<&'static str> {
    Some(match symbol {
        '∧' | '⋀' | '˄' => "`&&`",
        '∨' | '⋁' | '˅' | '‖' | '∥' => "`||`",
        '¬' | '∼' | '￢' => "`!` or `not`",
        '⊕' | '⊻' => "`^`",
        '⊤' => "`true`",
        '⊥' => "`false`",
        '≠' | '≢' => "`!=`",
        '≤' | '⩽' | '≦' => "`<=`",
        '≥' | '⩾' | '≧' => "`>=`",
        '≡' | '⩵' | '↔' | '⇔' | '⟷' | '⟺' => "`==`",
        '≪' => "`<<`",
        '≫' => "`>>`",
        '≔' | '←' | '⟵' => "`=`",
        // Word turns `-->` into the last of these, which is an arrow in the Wingdings font.
        '→' | '⟶' | '➔' | '➝' | '➞' | '➜' | '⭢' | '\u{f0e0}' => {
            "`-->` for \"leads to\", `imply` for an implication, or `->` in an edge"
        }
        '⇒' | '⟹' | '⊃' => "`imply`, or `-->` for \"leads to\"",
        '⇝' | '↝' | '⤳' | '⟿' | '⇢' => "`-->`",
        '□' | '◻' | '☐' | '▢' | '◽' | '⬜' | '▫' | '■' => "`[]`, as in `A[]` and `E[]`",
        '◇' | '◊' | '⋄' | '♢' | '⬦' | '⟡' | '♦' | '◆' => "`<>`, as in `E<>` and `A<>`",
        '∀' => "`A` as in `A[]`, or `forall` as in `forall (i : T)`",
        '∃' => "`E` as in `E<>`, or `exists` as in `exists (i : T)`",
        '∑' | 'Σ' => "`sum`, as in `sum (i : T)`",
        '∈' => "`:`, as in `forall (i : T)`",
        '⟨' | '\u{2329}' | '\u{3008}' | '‹' | '˂' => "`<`",
        '⟩' | '\u{232a}' | '\u{3009}' | '›' | '˃' => "`>`",
        '−' | '‐' | '‑' | '‒' => "`-`",
        '–' | '—' | '―' => "`-`, or `--` as in `-->`",
        '×' | '·' | '⋅' | '∗' | '∙' => "`*`",
        '÷' | '∕' | '⁄' => "`/`",
        '∣' | '¦' => "`|`",
        '∶' => "`:`",
        '。' => "`.`",
        '、' => "`,`",
        '\u{37e}' => "`;`",
        '【' => "`[`",
        '】' => "`]`",
        '²' => "`** 2`",
        '³' => "`** 3`",
        '“' | '”' | '„' | '‟' | '«' | '»' | '″' => "the straight quote `\"`, in a shell too",
        '‘' | '’' | '‚' | '‛' | '′' | '´' | 'ʼ' => "the straight quote `'`, in a shell too",
        _ => return None,
    })
}

/// The ASCII text of which `character` is a typographic variant, or which it cannot be told from.
fn plain_form(character: char) -> Option<String> {
    const LETTERS: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
    const DIGITS: &str = "0123456789";
    const LIGATURES: [&str; 5] = ["ff", "fi", "fl", "ffi", "ffl"];
    const CYRILLIC_AND_GREEK: &str = "АВЕКМНОРСТХаеорсухіΑΒΕΖΗΙΚΜΝΟΡΤΥΧο";
    const THEIR_LATIN_TWINS: &str = "ABEKMHOPCTXaeopcyxiABEZHIKMNOPTYXo";
    let after = |first: char| (u32::from(character) - u32::from(first)) as usize;
    let plain = match character {
        '！'..='～' => ('!'..='~').nth(after('！')),
        '₀'..='₉' => DIGITS.chars().nth(after('₀')),
        // Unicode repeats the alphabet and the digits for each mathematical typeface.
        '𝐀'..='𝚣' => LETTERS.chars().nth(after('𝐀') % LETTERS.len()),
        '𝟎'..='𝟿' => DIGITS.chars().nth(after('𝟎') % DIGITS.len()),
        'ﬀ'..='ﬄ' => return Some(LIGATURES[after('ﬀ')].into()),
        _ => CYRILLIC_AND_GREEK
            .chars()
            .zip(THEIR_LATIN_TWINS.chars())
            .find(|pair| pair.0 == character)
            .map(|pair| pair.1),
    };
    plain.map(String::from)
}
