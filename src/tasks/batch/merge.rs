//! Joins the results of shards.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use super::record::Record;
use super::{Folder, Results, journal};

/// Joins results files, or those of the shards in folders. Converted models are copied to `output` if they are elsewhere.
pub fn merge(paths: &[PathBuf], output: &Path) -> Result<Results> {
    let mut merged: BTreeMap<String, (Record, &Path)> = BTreeMap::new();
    let files: Vec<_> = paths.iter().map(|path| files_of(path)).collect::<Result<Vec<_>>>()?.concat();
    for file in &files {
        for record in journal::read(file)? {
            let record = record?;
            if let Some((_, other)) = merged.values().next().filter(|(first, _)| first.batch != record.batch) {
                bail!(
                    "{} and {} are of different batches: the command, its flags, the list of files or the version differs",
                    other.display(),
                    file.display()
                );
            }
            if let Some((_, other)) = merged.get(&record.file).filter(|(known, _)| contradicts(known, &record)) {
                bail!("{} and {} saw different contents of {}", other.display(), file.display(), record.file);
            }
            merged.insert(record.file.clone(), (record, file));
        }
    }
    let (first, _) = merged.values().next().context("there are no results to merge")?;
    let command = first.command;
    let total = first.batch.files;
    let folder = Folder::claim(output, journal::name(command, None))?;
    folder.sweep();
    for (record, file) in merged.values() {
        for written in record.finding.outputs.iter().filter(|written| written.intact_in(output).is_none()) {
            let content = written.intact_in(file.parent().unwrap_or(file)).with_context(|| {
                format!("{} is missing or changed beside {}; run that shard again", written.file, file.display())
            })?;
            folder.write(&written.file, &content).with_context(|| format!("cannot write {}", written.file))?;
        }
    }
    let records: Vec<_> = merged.into_values().map(|(record, _)| record).collect();
    journal::write(&folder, &records)?;
    let missing = total.saturating_sub(records.len());
    let path = output.join(&folder.results);
    Ok(Results { command, records, missing, kept: 0, passed_over: 0, path, sources: files, backups: folder.backups() })
}

fn contradicts(one: &Record, other: &Record) -> bool {
    one.fingerprint.is_some() && other.fingerprint.is_some() && one.fingerprint != other.fingerprint
}

fn files_of(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    let mut found = journal::all_in(path);
    if found.iter().any(|(.., shard)| shard.is_some()) {
        found.retain(|(.., shard)| shard.is_some());
    }
    let kinds: Vec<_> = found.iter().map(|(_, command, shard)| (command, shard.map(|shard| shard.count))).collect();
    match kinds.first() {
        None => bail!("{} holds no results of `hdta batch`", path.display()),
        Some(first) if kinds.iter().any(|kind| kind != first) => {
            bail!("{} holds the results of several batches; name the files to merge", path.display())
        }
        Some(_) => Ok(found.into_iter().map(|(file, ..)| file).collect()),
    }
}
