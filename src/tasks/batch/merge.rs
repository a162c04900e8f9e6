//! Joins the results of shards.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::error::BatchError;
use super::folder::Folder;
use super::record::Record;
use super::summary::Results;
use super::{journal, journal_writer};

/// Joins results files, or those of the shards in folders. Converted models are copied to `output` if they are
/// elsewhere.
pub fn merge(paths: &[PathBuf], output: &Path) -> Result<Results, BatchError> {
    let mut merged: BTreeMap<String, (Record, &Path)> = BTreeMap::new();
    let files: Vec<_> = paths.iter().map(|path| files_of(path)).collect::<Result<Vec<_>, _>>()?.concat();
    for file in &files {
        for record in journal::read(file)? {
            let record = record?;
            if let Some((_, other)) = merged.values().next().filter(|(first, _)| first.batch != record.batch) {
                return Err(BatchError::DifferentBatches(other.to_path_buf(), file.clone()));
            }
            if let Some((_, other)) = merged.get(&record.file).filter(|(known, _)| contradicts(known, &record)) {
                return Err(BatchError::DifferentContents {
                    first: other.to_path_buf(),
                    second: file.clone(),
                    model: record.file,
                });
            }
            merged.insert(record.file.clone(), (record, file));
        }
    }
    let (first, _) = merged.values().next().ok_or(BatchError::NothingToMerge)?;
    let command = first.command;
    let total = first.batch.files;
    let folder = Folder::claim(output, journal::name(command, None))?;
    folder.sweep();
    for (record, file) in merged.values() {
        for written in record.report.outputs.iter().filter(|written| written.intact_in(output).is_none()) {
            let Some(content) = written.intact_in(file.parent().unwrap_or(file)) else {
                return Err(BatchError::OutputLost { output: written.file.clone(), results: file.to_path_buf() });
            };
            let cannot_write = |source| BatchError::CannotWrite { file: written.file.clone().into(), source };
            folder.write(&written.file, &content).map_err(cannot_write)?;
        }
    }
    let records: Vec<_> = merged.into_values().map(|(record, _)| record).collect();
    journal_writer::write_all(&folder, &records)?;
    let missing = total.saturating_sub(records.len());
    let path = output.join(&folder.results);
    Ok(Results { command, records, missing, kept: 0, passed_over: 0, path, sources: files, backups: folder.backups() })
}

/// Whether two records of one file were made from different contents.
fn contradicts(one: &Record, other: &Record) -> bool {
    one.fingerprint.is_some() && other.fingerprint.is_some() && one.fingerprint != other.fingerprint
}

/// The results files that a path stands for. In a folder with shards, the result of an earlier merge is left out.
fn files_of(path: &Path) -> Result<Vec<PathBuf>, BatchError> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    let mut found = journal::all_in(path);
    if found.iter().any(|(.., shard)| shard.is_some()) {
        found.retain(|(.., shard)| shard.is_some());
    }
    let kinds: Vec<_> = found.iter().map(|(_, command, shard)| (command, shard.map(|shard| shard.count))).collect();
    match kinds.first() {
        None => Err(BatchError::NoResultsIn(path.into())),
        Some(first) if kinds.iter().any(|kind| kind != first) => Err(BatchError::SeveralBatchesIn(path.into())),
        Some(_) => Ok(found.into_iter().map(|(file, ..)| file).collect()),
    }
}
