//! `hdta man`

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::CommandFactory;

use super::status::Status;
use super::{Cli, output};

/// Print the man page, or write one for each command
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  hdta man | man -l -\n  hdta man -o ~/.local/share/man/man1")]
pub struct Arguments {
    /// The folder for hdta.1, hdta-convert.1 and so on
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
}

pub fn run(arguments: Arguments) -> Result<Status> {
    let mut command = Cli::command().disable_help_subcommand(true);
    command.build();
    match output::file_of(arguments.output.as_deref()) {
        Some(folder) => {
            output::create_folder(folder)?;
            write_pages(&command, folder)?;
        }
        None => output::print(&page(&command)?.1)?,
    }
    Ok(Status::Done)
}

/// The name of its file, and its text.
fn page(command: &clap::Command) -> Result<(String, String)> {
    let man = clap_mangen::Man::new(command.clone());
    let mut text = Vec::new();
    man.render(&mut text)?;
    Ok((man.get_filename(), String::from_utf8(text)?))
}

fn write_pages(command: &clap::Command, folder: &Path) -> Result<()> {
    let (name, text) = page(command)?;
    // The page of another version has the same title.
    let title = format!("\n.TH {} ", name.trim_end_matches(".1"));
    output::write_keeping(&folder.join(name), text.as_bytes(), |old| String::from_utf8_lossy(old).contains(&title))?;
    command.get_subcommands().filter(|own| !own.is_hide_set()).try_for_each(|own| write_pages(own, folder))
}
