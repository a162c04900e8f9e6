//! The files of a batch.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use anyhow::{Result, bail};
use rustc_hash::FxHashSet;

use super::finder::Finder;
use super::{Command, journal};
use crate::formats::document::query_file_beside;
use crate::formats::readers::{Mistake, outline};
use crate::limits;
use crate::source::decode;

#[derive(Clone, Debug)]
pub struct Input {
    pub name: String,
    pub path: PathBuf,
    /// The user named this very file, so it is never taken for something other than a model.
    pub is_named: bool,
    /// Why it could not even be listed.
    pub fault: Option<String>,
}

pub struct Inputs {
    /// In the order of their names.
    pub files: Vec<Input>,
    /// The files that were left out for their extension. Query files are not counted.
    pub passed_over: usize,
    real_paths: OnceLock<FxHashSet<PathBuf>>,
}

impl Inputs {
    /// Nothing is taken from `output`, unless a path leads into it. `writes_models` says whether models will go there.
    pub fn find(paths: &[PathBuf], output: &Path, writes_models: bool) -> Result<Self> {
        let real_output = output.canonicalize().ok();
        let mut finder = Finder::new(real_output.clone());
        for path in paths {
            if !writes_models || real_output.is_none() || path.canonicalize().ok() != real_output {
                finder.given(path);
            } else if paths.len() == 1 || !output.join(journal::name(Command::Convert, None)).is_file() {
                // Otherwise a shell's `*` has brought along the output folder of an earlier run.
                bail!(
                    "{} is both read and written, so a rerun would take the outputs for inputs; \
                     write to a folder inside it, or name the files",
                    path.display()
                );
            }
        }
        let inputs = Self { passed_over: finder.passed_over, files: finder.finish(), real_paths: OnceLock::new() };
        match inputs.files.first() {
            None => bail!("found no models; in a folder, their names end in .xml, .xta, .ta, .hdta, .tck or .json"),
            Some(Input { path, fault: Some(fault), .. }) if inputs.files.iter().all(|input| input.fault.is_some()) => {
                bail!("{}: {fault}", path.display())
            }
            Some(_) => Ok(inputs),
        }
    }

    /// Whether `path` leads to one of the models, or to the query file beside one.
    pub fn include(&self, path: &Path) -> bool {
        let all = || {
            let files = self.files.iter().flat_map(|input| [Some(input.path.clone()), query_file_beside(&input.path)]);
            files.flatten().filter_map(|file| file.canonicalize().ok()).collect()
        };
        path.exists() && path.canonicalize().is_ok_and(|path| self.real_paths.get_or_init(all).contains(&path))
    }
}

impl Input {
    /// The file's content, and that of its query file.
    pub fn contents(&self) -> Result<Vec<Vec<u8>>, String> {
        self.fault.clone().map_or(Ok(()), Err)?;
        let model = head(&self.path, limits::FILE_BYTES + 1).map_err(|error| format!("cannot read it: {error}"))?;
        // Whether an unreadable query file matters is for the worker to say.
        let queries = query_file_beside(&self.path).and_then(|file| head(&file, limits::FILE_BYTES + 1).ok());
        Ok([model].into_iter().chain(queries).collect())
    }

    /// Whether it was only come across, and belongs to some other program.
    pub fn is_foreign(&self) -> bool {
        !self.is_named && self.start().is_some_and(|text| outline::is_foreign(&text))
    }

    /// Why a foreign file is skipped. A web page is often a model whose download went wrong.
    pub fn why_foreign(&self) -> String {
        let mistake = self.start().and_then(|text| Mistake::of_text(&text));
        mistake.map_or("this is another program's file".into(), |mistake| mistake.to_string())
    }

    fn start(&self) -> Option<String> {
        const ENOUGH: usize = 1 << 16;
        head(&self.path, ENOUGH).ok().map(|bytes| decode(&bytes))
    }
}

fn head(path: &Path, most: usize) -> io::Result<Vec<u8>> {
    let metadata = fs::metadata(path)?;
    // Opening a pipe could block for ever.
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    let mut bytes = Vec::with_capacity(metadata.len().min(most as u64) as usize);
    File::open(path)?.take(most as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}
