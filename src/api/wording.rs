//! A few messages of the lower layers advise on flags. This puts that advice in the library's terms.
//!
//! Only wording depends on it. tests/api/errors.rs provokes each of these messages.

/// Each phrase as the command line says it, and as the library does.
const PHRASES: [(&str, &str); 8] = [
    (
        "--fuse applies only on the way to a network; add `--to uppaal`, `--to xta` or `--to tchecker`",
        "`fuse` applies only on the way to a network: to Uppaal XML, XTA or TChecker",
    ),
    ("--fuse and --squares apply only to timed models", "`fuse` and `squares` apply only to timed models"),
    ("--squares found no diamond", "`squares` found no diamond"),
    ("without `--fuse`, edges are split", "without `fuse`, edges are split"),
    ("`--fuse` keeps names", "`fuse` keeps names"),
    ("convert that with `--hybrid` first", "convert that with `hybrid` first"),
    ("`hdta simulate MODEL --replay TRACE` follows one", "`Trace::from_json` reads one"),
    ("`check` writes them with --trace", "an answer has a trace only if one was asked for"),
];

pub fn without_flags(text: &str) -> String {
    PHRASES.iter().fold(text.into(), |text, (command_line, library)| text.replace(command_line, library))
}
