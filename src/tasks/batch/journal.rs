//! The results file: JSON Lines, with one record for each file that is done.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use serde::Deserialize;

use super::record::{Command, Record, VERSION};
use super::{Folder, Shard};

/// `check.jsonl`, or `check.2-of-8.jsonl` for a shard.
pub fn name(command: Command, shard: Option<Shard>) -> String {
    let part = shard.map(|Shard { index, count }| format!(".{index}-of-{count}")).unwrap_or_default();
    format!("{}{part}.jsonl", command.word())
}

/// The results files in a folder, with what their names say.
pub fn all_in(folder: &Path) -> Vec<(PathBuf, Command, Option<Shard>)> {
    let parsed = |path: PathBuf| {
        let stem = path.file_name()?.to_str()?.strip_suffix(".jsonl")?;
        let (word, shard) = match stem.split_once('.') {
            Some((word, part)) => (word, Some(part.split_once("-of-").and_then(|(k, n)| Shard::new(k, n))?)),
            None => (stem, None),
        };
        let command = Command::ALL.into_iter().find(|command| command.word() == word)?;
        Some((path, command, shard))
    };
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut found: Vec<_> = entries.filter_map(|entry| parsed(entry.path())).collect();
    found.sort_by(|one, other| one.0.cmp(&other.0));
    found
}

/// Each line's record, or why it is none. A last line that a kill has cut short is left out.
pub fn read(path: &Path) -> Result<Vec<Result<Record>>> {
    let content = fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    let lines = (1..).zip(content.split_inclusive(|&byte| byte == b'\n'));
    let records = lines.filter(|(_, line)| !line.trim_ascii().is_empty()).filter_map(|(number, line)| {
        let record =
            parse(line).with_context(|| format!("{}:{number} is not a result of `hdta batch`", path.display()));
        (record.is_ok() || line.ends_with(b"\n")).then_some(record)
    });
    Ok(records.collect())
}

/// Whether `content` starts as a results file does, however early a kill has cut it short.
pub fn is_journal(content: &[u8]) -> bool {
    let first_line = content.split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default();
    let start = format!("{{\"version\":{VERSION},\"file\":");
    parse(first_line).is_ok() || content.iter().zip(start.as_bytes()).all(|(found, expected)| found == expected)
}

fn parse(line: &[u8]) -> Result<Record> {
    #[derive(Deserialize)]
    struct Header {
        version: u32,
    }
    let Header { version } = serde_json::from_slice(line)?;
    if version != VERSION {
        bail!("it has version {version}, and this program reads version {VERSION}");
    }
    Ok(serde_json::from_slice(line)?)
}

fn line(record: &Record) -> Result<String> {
    Ok(serde_json::to_string(record)? + "\n")
}

/// Replaces the folder's results file.
pub fn write(folder: &Folder, records: &[Record]) -> Result<()> {
    let text = records.iter().map(line).collect::<Result<String>>()?;
    folder.write(&folder.results, text.as_bytes()).map(drop).with_context(|| cannot_write(folder))
}

pub struct Journal<'a> {
    folder: &'a Folder,
    file: File,
    records: Vec<Record>,
}

impl<'a> Journal<'a> {
    /// From here on, the file holds only results that are up to date: `kept`, and those that are added.
    pub fn start(folder: &'a Folder, kept: Vec<Record>) -> Result<Self> {
        write(folder, &kept)?;
        let file = File::options().append(true).open(folder.path.join(&folder.results));
        Ok(Self { folder, file: file.with_context(|| cannot_write(folder))?, records: kept })
    }

    pub fn add(&mut self, record: Record) -> Result<()> {
        self.file.write_all(line(&record)?.as_bytes()).with_context(|| cannot_write(self.folder))?;
        self.records.push(record);
        Ok(())
    }

    /// Sorts the file by name.
    pub fn finish(self) -> Result<Vec<Record>> {
        let Self { folder, file, mut records } = self;
        drop(file);
        records.sort_by(|one, other| one.file.cmp(&other.file));
        write(folder, &records).map(|()| records)
    }
}

fn cannot_write(folder: &Folder) -> String {
    format!("cannot write {}", folder.path.join(&folder.results).display())
}
