//! Which file a path leads to.

use std::path::{Path, PathBuf};

use same_file::Handle;

/// Linux follows no more links than this, so a longer chain is a loop.
const LINKS_FOLLOWED: usize = 40;

/// Whether both paths lead to one regular file, through whatever symbolic or hard links.
pub fn is_same_file(one: &Path, other: &Path) -> bool {
    // Opening a pipe could block for ever.
    one.is_file()
        && other.is_file()
        && same_file::is_same_file(one, other).unwrap_or_else(|_| resolved(one) == resolved(other))
}

/// Whether the shell has redirected standard input from this file.
pub fn is_standard_input(path: &Path) -> bool {
    is_stream(path, Handle::stdin())
}

/// Whether the shell has redirected standard output to this file.
pub fn is_standard_output(path: &Path) -> bool {
    is_stream(path, Handle::stdout())
}

fn is_stream(path: &Path, stream: std::io::Result<Handle>) -> bool {
    path.is_file() && matches!((Handle::from_path(path), stream), (Ok(file), Ok(stream)) if file == stream)
}

/// The absolute path, through no symbolic link, of a file that need not exist yet.
pub fn resolved(path: &Path) -> PathBuf {
    let mut path = std::path::absolute(path).unwrap_or_else(|_| path.into());
    for _ in 0..LINKS_FOLLOWED {
        let (Ok(target), Some(folder)) = (path.read_link(), path.parent()) else { break };
        path = folder.join(target);
    }
    let real_start = path.ancestors().find_map(|start| Some((start, start.canonicalize().ok()?)));
    let Some((start, mut real)) = real_start else { return path };
    for part in path.strip_prefix(start).into_iter().flatten() {
        if part == ".." {
            real.pop();
        } else {
            real.push(part);
        }
    }
    real
}
