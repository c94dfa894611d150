//! `paramata fmt`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Args;
use paramata_project::batch::{our_files, unreadable};
use paramata_project::files::{Disk, Files, describe};
use paramata_project::saving::save;
use paramata_project::source::{Source, decode, encode_like, printable};
use paramata_project::workspace::Workspace;
use paramata_syntax::{Language, editing};

use super::Exit;
use super::output::{print, tell, uninterrupted};

#[derive(Args)]
pub(super) struct FormatOptions {
    /// Files, or folders to search for them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Change nothing; list the files that would change, and fail if there are any
    #[arg(long)]
    check: bool,
    /// The spaces for each level, or `tab`
    #[arg(long, value_name = "WIDTH", default_value = "2", value_parser = indentation)]
    indent: String,
}

fn indentation(text: &str) -> Result<String, &'static str> {
    match text.parse() {
        Ok(width @ 1..=16) => Ok(" ".repeat(width)),
        _ if text == "tab" => Ok("\t".to_owned()),
        _ => Err("expected a number from 1 to 16, or `tab`"),
    }
}

pub(super) fn run(options: &FormatOptions) -> Result<Exit, String> {
    let (mut paths, mut workspace) = (Vec::new(), Workspace::new(Arc::new(Disk)));
    for path in &options.paths {
        if !path.is_dir() {
            paths.push(path.clone());
            continue;
        }
        let found = our_files(&mut workspace, path)?.into_iter();
        paths.extend(found.filter(|it| Language::of_path(it) != Some(Language::Jani)));
    }
    paths.iter().try_fold(Exit::Clean, |exit, path| Ok(exit.max(format_file(path, options)?)))
}

fn format_file(path: &Path, options: &FormatOptions) -> Result<Exit, String> {
    let shown = printable(&path.to_string_lossy());
    let bytes = Disk.read(path).map_err(unreadable(path))?;
    let language = Language::of_path(path).ok_or_else(|| format!("cannot tell the language of {shown}"))?;
    let text = decode(&bytes);
    let formatted = match editing::format(&text, language, &options.indent) {
        Ok(formatted) if formatted == text => return Ok(Exit::Clean),
        Ok(formatted) if encode_like(&bytes, &text) == bytes => formatted,
        Ok(_) => {
            tell(&format!("{shown}: not formatted: some of its bytes are no text in its encoding"));
            return Ok(Exit::Findings);
        }
        Err(error) => {
            let place = Source::new(path.to_owned(), language, text.into()).place(error.span.start);
            tell(&format!(
                "{shown}:{}:{}: not formatted: {}",
                place.line + 1,
                place.column + 1,
                error.message
            ));
            return Ok(Exit::Findings);
        }
    };
    if options.check {
        return print(&format!("{shown}\n")).map(|()| Exit::Findings);
    }
    uninterrupted(|| save(path, &encode_like(&bytes, &formatted), Some(&bytes)))
        .map_err(|error| format!("cannot write {shown}: {}", describe(&error)))?;
    Ok(Exit::Clean)
}
