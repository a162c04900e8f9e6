//! The page of a command that ended without a result. It takes the place of an earlier page, which would mislead.

use std::path::Path;

use super::html::tag;
use super::page::{Page, Tone, badge, scrolling, section};

/// `command` is such as `batch check`, and `inputs` are the paths that it was given. Each of the `messages` is an
/// error or a warning as the terminal shows it, but without colours.
pub fn failure_page(command: &str, inputs: &[&Path], messages: &[String]) -> String {
    let name = |path: &&Path| path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned();
    let names: Vec<_> = inputs.iter().map(name).collect();
    let messages = messages.iter().map(|message| scrolling("pre", "Message").class("message").text(message));
    Page {
        command: command.into(),
        subject: names.join(", "),
        lead: tag("p").child(badge(Tone::Bad, "error")).text(" The command failed, so there are no results."),
        sections: vec![section("errors", "What went wrong").children(messages)],
        script: "",
    }
    .render()
}
