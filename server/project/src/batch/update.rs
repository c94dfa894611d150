//! Writing expectations into files.

use paramata_syntax::{Fix, Span};

use crate::files::{Disk, Files, describe};
use crate::pipeline::Asked;
use crate::saving::save;
use crate::source::{decode, encode_like};
use crate::workspace::File;

/// The edits for each file, which are made at the end as every run reads the same texts.
#[derive(Default)]
pub struct Updates(Vec<(File, Vec<(Span, String)>)>);

impl Updates {
    pub fn add(&mut self, asked: Asked<'_>, fix: Fix) {
        for (span, text) in fix.edits {
            let (file, span) = asked.model.place_of(&asked.part.file, span);
            let index = self.0.iter().position(|it| it.0 == *file).unwrap_or(self.0.len());
            self.0.extend((index == self.0.len()).then(|| (file.clone(), Vec::new())));
            let edits = &mut self.0[index].1;
            match edits.iter_mut().find(|it| it.0 == span) {
                None => edits.push((span, text)),
                // A JANI property has one comment for all its expectations.
                Some((_, old)) if let Some(more) = text.strip_prefix(", \"comment\": \"") => {
                    *old = format!("{} {more}", old.trim_end_matches('"'));
                }
                Some((_, old)) if span.range().is_empty() && !old.contains(&text) => *old += &text,
                Some(_) => {}
            }
        }
    }

    pub fn write(self) -> Result<(), String> {
        for (File { source, .. }, mut edits) in self.0 {
            let failure = |reason: String| format!("cannot write {}: {reason}", source.path.display());
            let old = Disk.read(&source.path).map_err(|error| failure(describe(&error)))?;
            if decode(&old) != *source.text {
                return Err(failure("it was changed while it was tested".to_owned()));
            } else if encode_like(&old, &source.text) != old {
                return Err(failure("some of its bytes are no text in its encoding".to_owned()));
            }
            let mut text = source.text.to_string();
            edits.sort_by_key(|it| it.0);
            edits.iter().rev().for_each(|(span, new)| text.replace_range(span.range(), new));
            save(&source.path, &encode_like(&old, &text), Some(&old))
                .map_err(|error| failure(describe(&error)))?;
        }
        Ok(())
    }
}
