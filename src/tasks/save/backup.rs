//! Keeps a file of the user's that stands where an output has to go.

use std::path::{Path, PathBuf};
use std::{fmt, fs, io};

/// A file that was moved out of the way. It displays as the warning about it.
#[derive(Clone, Debug)]
pub struct Backup {
    of: PathBuf,
    kept_as: PathBuf,
}

impl fmt::Display for Backup {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} held other text, which is kept as {}", self.of.display(), self.kept_as.display())
    }
}

/// Frees `path` for `content`. What is there moves to `NAME.bak`, unless it is that content already, or `is_ours`.
///
/// No backup is ever replaced by other text, and no text is kept twice. Of a link, the link moves and not its target.
pub fn make_room(path: &Path, content: &[u8], is_ours: impl FnOnce(&[u8]) -> bool) -> io::Result<Option<Backup>> {
    if !path.is_file() {
        return Ok(None);
    }
    // A file that cannot be read can still be moved.
    let old = fs::read(path).ok();
    if old.as_deref().is_some_and(|old| old.is_empty() || old == content || is_ours(old)) {
        return Ok(None);
    }
    let mut kept_as = path.with_added_extension("bak");
    for number in 2.. {
        match kept_as.symlink_metadata() {
            Err(_) => break,
            Ok(found) if found.is_file() && old.is_some() && fs::read(&kept_as).ok() == old => {
                fs::remove_file(path)?;
                return Ok(Some(Backup { of: path.into(), kept_as }));
            }
            Ok(_) => kept_as = path.with_added_extension(format!("{number}.bak")),
        }
    }
    fs::rename(path, &kept_as)?;
    Ok(Some(Backup { of: path.into(), kept_as }))
}
