//! Tells text that was never meant as a formula from a faulty one. People divide their lists of queries with headings.

use super::{Kind, tokens};

const HEADING: &str = "this looks like a heading, not a query; start it with `//` to make it a comment";
/// The words that may stand next to a name in a formula.
const OPERATORS: [&str; 8] = ["not", "and", "or", "xor", "imply", "forall", "exists", "sum"];
/// A rule has so many of its character in a row, which no operator has.
const RULE_LENGTH: usize = 3;

/// Why `text` is no query at all, if that is plain. It passes every query that is well-formed.
pub fn why_no_query(text: &str) -> Option<String> {
    let spelled = |token: super::Token| (token.kind, &text[token.at.start as usize..token.at.end as usize]);
    let all: Vec<(Kind, &str)> = tokens(text).map(spelled).collect();
    let line = &text[tokens(text).next()?.at.start as usize..];
    let leads_to = all.iter().any(|&(kind, _)| kind == Kind::LeadsTo);
    if line.starts_with("<<<<<<< ") || line.starts_with(">>>>>>> ") {
        return Some("this is the marker of an unresolved merge conflict, not a query".into());
    } else if line.starts_with("```") {
        return Some("this is a Markdown code fence, not a query; delete the line".into());
    } else if line.starts_with("E&lt;") || line.starts_with("A&lt;") {
        return Some("`&lt;` and `&gt;` belong in XML; here, write `<` and `>`".into());
    } else if leads_to {
        return None;
    }
    let quantifier = match all[..] {
        [_] => None,
        [(_, "AG"), ..] => Some("A[]"),
        [(_, "AF"), ..] => Some("A<>"),
        [(_, "EG"), ..] => Some("E[]"),
        [(_, "EF"), ..] => Some("E<>"),
        _ => None,
    };
    match quantifier {
        Some(quantifier) => Some(format!("Uppaal writes `{}` as `{quantifier}`", all[0].1)),
        None => (is_decorated(line) || is_prose(&all)).then(|| HEADING.into()),
    }
}

/// As `==== Safety ====`, `# Safety`, `** Safety **`, `[Safety]`, or a bare rule.
fn is_decorated(line: &str) -> bool {
    let Some(first) = line.chars().next() else { return false };
    let run = line.chars().take_while(|&character| character == first).count();
    let is_box_drawing = matches!(first, '\u{2500}'..='\u{259f}');
    let is_bracketed = first == '[' && line.trim_end().ends_with(']') && !line.starts_with("[]");
    let has_gap = line.trim_start_matches(first).starts_with(' ');
    match first {
        '#' | '=' | '*' | '%' => true,
        '-' | '+' | '–' | '—' => run >= RULE_LENGTH || (run > 1 && has_gap),
        '_' | '~' | '.' | '<' | '>' | ':' => run >= RULE_LENGTH,
        _ => is_box_drawing || is_bracketed,
    }
}

/// As `Safety properties`, `Liveness:`, `2. Timing` or `SAFETY`.
fn is_prose(all: &[(Kind, &str)]) -> bool {
    let is_plain_word = |&(kind, text): &(Kind, &str)| kind == Kind::Word && !OPERATORS.contains(&text);
    let fits_a_sentence = |&(kind, text): &(Kind, &str)| {
        use Kind::{Close, Colon, Comma, Dot, Double, Int, Minus, Open, Prime, Question, Slash, Word};
        matches!(kind, Word | Int | Double | Colon | Comma | Dot | Minus | Open | Close | Prime | Question | Slash)
            || text.chars().all(char::is_alphabetic)
    };
    let starts_in_lower_case = all[0].1.starts_with(|first: char| first.is_ascii_lowercase());
    let starts_a_query = ["sup", "inf", "bounds", "sat", "simulate", "control", "strategy"].contains(&all[0].1);
    if starts_a_query || !all.iter().all(fits_a_sentence) {
        return false;
    }
    match all {
        [.., (Kind::Colon, _)] | [(Kind::Int, _), (Kind::Dot | Kind::Close, _), ..] => true,
        [word] => is_plain_word(word) && !starts_in_lower_case,
        // A formula has an operator between any two names, and before a number.
        _ => all.windows(2).any(|pair| is_plain_word(&pair[0]) && (is_plain_word(&pair[1]) || pair[1].0 == Kind::Int)),
    }
}
