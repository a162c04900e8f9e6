//! What the fuzzer in fuzz/ runs. Only `cargo fuzz` and the tests compile this.

use crate::formats::document::{Document, Loaded};
use crate::formats::{readers, writers};
use crate::lang::model::Query;
use crate::lang::valid::Timed;
use crate::limits;
use crate::source::{Diagnostics, Text, decode};
use crate::tasks::convert::{ConvertOptions, Format, convert};

/// Reads `bytes` as a query file and as a model. Panics if what we then write cannot be read back.
pub fn read_anything(bytes: &[u8]) {
    let text = decode(bytes);
    let thread = std::thread::Builder::new().stack_size(limits::STACK_BYTES).spawn(move || {
        let queries = readers::q::read(&Text::at(text.clone(), 1));
        let again = readers::q::read(&Text::at(writers::q::write(&queries), 1));
        assert_eq!(queries.len(), again.len(), "a query file changed its number of queries");
        queries.iter().for_each(|query: &Query| _ = query.parse(&mut Diagnostics::default()));
        match Loaded::parse("input", &text) {
            Ok(loaded) => {
                for warning in loaded.warnings.iter().chain(&loaded.faulty_queries()) {
                    warning.render(&loaded.sources, false);
                }
                loaded.timed().iter().for_each(write_and_read);
            }
            Err(refused) => refused.diagnostics.iter().for_each(|error| _ = error.render(&refused.sources, false)),
        }
    });
    thread.expect("a thread starts").join().expect("reading does not panic");
}

fn write_and_read(document: &Document) {
    let formats: &[_] = match document.model {
        Timed::Network(_) => &[Format::Uppaal, Format::Xta, Format::Hdta],
        Timed::Hdta(_) => &[Format::Hdta, Format::Json],
    };
    for &format in formats {
        let mut diagnostics = Diagnostics::default();
        let written = convert(&document.model, format, ConvertOptions::default(), &mut diagnostics);
        assert!(diagnostics.first_fault().is_none(), "{:?}", diagnostics.first_fault());
        if let Ok(written) = written
            && let Err(error) = Document::from_text("output", written.text.clone())
        {
            panic!("{error} in\n{}", written.text);
        }
    }
}

#[cfg(test)]
mod tests {
    /// The assertions are those of the fuzz target.
    #[test]
    fn whole_and_truncated_fixtures_pass_the_fuzz_target() {
        for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures")).unwrap() {
            let bytes = std::fs::read(entry.unwrap().path()).unwrap();
            (1..=8).for_each(|eighths| super::read_anything(&bytes[..bytes.len() * eighths / 8]));
        }
    }
}
