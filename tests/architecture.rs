//! The shape of src: layers that import only downwards, and no files that import each other in a circle.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;
use proc_macro2::{TokenStream, TokenTree};

/// From the lowest to the highest, as docs/architecture.md lists them.
const LAYERS: [&str; 10] =
    ["source", "limits", "lang", "formats", "engine", "translate", "tasks", "view", "api", "cli"];

/// The segments of a path. That of a module starts below the crate's root.
type Segments = Vec<String>;

/// What one file says of other modules.
#[derive(Default)]
struct Module {
    /// The path behind each name that a `use` brings in, re-exports included.
    names: BTreeMap<String, Segments>,
    /// The paths that its own code depends on. A re-export is none: it only passes a name on.
    imports: Vec<Segments>,
}

struct Crate(BTreeMap<Segments, Module>);

fn is(token: Option<&TokenTree>, text: &str) -> bool {
    token.is_some_and(|token| !matches!(token, TokenTree::Group(_)) && token.to_string() == text)
}

/// The name and the path of each leaf of a `use` tree.
fn leaves(tokens: &[TokenTree], prefix: &[String]) -> Vec<(String, Segments)> {
    let mut found = Vec::new();
    for branch in tokens.split(|token| is(Some(token), ",")).filter(|branch| !branch.is_empty()) {
        let written = branch.split(|token| is(Some(token), "as")).next().unwrap();
        let words = written.iter().filter(|token| matches!(token, TokenTree::Ident(_))).map(ToString::to_string);
        let path: Segments = prefix.iter().cloned().chain(words.filter(|word| word != "self")).collect();
        match branch.last().unwrap() {
            TokenTree::Group(group) => found.extend(leaves(&Vec::from_iter(group.stream()), &path)),
            TokenTree::Ident(name) if name != "self" => found.push((name.to_string(), path)),
            _ => found.push((path.last().unwrap().clone(), path)),
        }
    }
    found
}

impl Module {
    fn read(&mut self, stream: TokenStream) {
        let tokens = Vec::from_iter(stream);
        let mut at = 0;
        while let Some(token) = tokens.get(at) {
            let before = |distance: usize| at.checked_sub(distance).map(|place| &tokens[place]);
            let rest = &tokens[at + 1..];
            match token {
                // A file's own unit tests may use anything.
                TokenTree::Group(_) if is(before(2), "mod") && is(before(1), "tests") => {}
                TokenTree::Group(group) => self.read(group.stream()),
                TokenTree::Ident(word) if word == "use" && !is(rest.first(), "<") => {
                    let is_reexport = is(before(1), "pub") || is(before(2), "pub");
                    let length = rest.iter().position(|token| is(Some(token), ";")).unwrap();
                    for (name, path) in leaves(&rest[..length], &[]) {
                        self.imports.extend((!is_reexport).then(|| path.clone()));
                        self.names.insert(name, path);
                    }
                    at += length;
                }
                TokenTree::Ident(word) => {
                    let continues = |three: &&[TokenTree]| {
                        is(three.first(), ":") && is(three.get(1), ":") && matches!(three[2], TokenTree::Ident(_))
                    };
                    let later = rest.chunks_exact(3).take_while(continues).map(|three| three[2].to_string());
                    let path: Segments = std::iter::once(word.to_string()).chain(later).collect();
                    at += 3 * (path.len() - 1);
                    self.imports.extend((path.len() > 1).then_some(path));
                }
                _ => {}
            }
            at += 1;
        }
    }
}

impl Crate {
    /// `files` are the paths below src, with their texts.
    fn new<'a>(files: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        let module = |(path, text): (&str, &str)| {
            let segments = path.trim_end_matches(".rs").split('/').filter(|segment| !["mod", "lib"].contains(segment));
            let mut module = Module::default();
            module.read(text.parse().unwrap());
            (segments.map(String::from).collect(), module)
        };
        Self(files.into_iter().map(module).collect())
    }

    fn of_this_project() -> Self {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
        let paths = walkdir::WalkDir::new(&root).into_iter().map(|entry| entry.unwrap().into_path());
        let sources = paths.filter(|path| path.extension().is_some_and(|extension| extension == "rs"));
        let named = |path: &Path| path.strip_prefix(&root).unwrap().to_str().unwrap().replace('\\', "/");
        let files: Vec<_> = sources.map(|path| (named(&path), std::fs::read_to_string(path).unwrap())).collect();
        Self::new(files.iter().map(|(path, text)| (path.as_str(), text.as_str())))
    }

    /// The file that defines what `path` names in the module `from`. None for a local item, or one of another crate.
    fn resolve(&self, from: &[String], path: &[String]) -> Option<Segments> {
        let mut module = from.to_vec();
        for (index, segment) in path.iter().enumerate() {
            let child = [&module[..], std::slice::from_ref(segment)].concat();
            match (segment.as_str(), self.0[&module].names.get(segment)) {
                ("crate", _) => module.clear(),
                ("super", _) => _ = module.pop(),
                ("self", _) => {}
                _ if self.0.contains_key(&child) => module = child,
                (_, Some(longer)) if longer[0] != *segment => {
                    return self.resolve(&module, &[longer, &path[index + 1..]].concat());
                }
                _ => return (index > 0).then_some(module),
            }
        }
        Some(module)
    }

    /// Each file with each other one that it imports from.
    fn imports(&self) -> BTreeSet<(String, String)> {
        let mut pairs = BTreeSet::new();
        for (name, module) in &self.0 {
            let targets = module.imports.iter().filter_map(|path| self.resolve(name, path));
            pairs.extend(targets.filter(|target| target != name).map(|target| (name.join("/"), target.join("/"))));
        }
        pairs
    }

    fn upward_imports(&self) -> Vec<(String, String)> {
        let rank = |file: &str| LAYERS.iter().position(|layer| file.split('/').next() == Some(layer));
        let goes_up = |(from, to): &(String, String)| rank(from).is_some_and(|own| rank(to).is_none_or(|to| to > own));
        self.imports().into_iter().filter(goes_up).collect()
    }

    fn circles(&self) -> Vec<BTreeSet<String>> {
        let imports = self.imports();
        let graph: DiGraphMap<&str, ()> = imports.iter().map(|(from, to)| (from.as_str(), to.as_str())).collect();
        let circles = tarjan_scc(&graph).into_iter().filter(|files| files.len() > 1);
        circles.map(|files| files.into_iter().map(String::from).collect()).collect()
    }
}

#[test]
fn src_holds_the_layers_and_nothing_else() {
    let entries = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("src")).unwrap();
    let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let found: BTreeSet<_> = names.filter(|name| !name.starts_with('.')).collect();
    assert_eq!(found, LAYERS.into_iter().chain(["lib.rs", "main.rs"]).map(String::from).collect());
}

#[test]
fn a_layer_imports_only_those_below_it() {
    assert_eq!(Crate::of_this_project().upward_imports(), []);
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    assert_eq!(Crate::of_this_project().circles(), []);
}

#[test]
fn both_faults_are_seen_through_reexports_and_inline_paths() {
    let faulty = Crate::new([
        ("lib.rs", "mod lang; mod engine;"),
        ("lang/mod.rs", "mod a; mod b; pub use self::a::First; pub use b::{Second as Other};"),
        ("lang/a.rs", "use super::{Other}; pub struct First; mod tests { use crate::engine::run; }"),
        ("lang/b.rs", "pub struct Second(super::First); fn f() { assert!(crate::engine::run()) }"),
        ("engine/mod.rs", "use std::fmt; pub fn run() -> bool { true }"),
    ]);
    assert_eq!(faulty.circles(), [["lang/a", "lang/b"].map(String::from).into()]);
    assert_eq!(faulty.upward_imports(), [("lang/b".into(), "engine".into())]);
}
