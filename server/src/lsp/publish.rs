//! The diagnostics that the client is told of: those of open files, and of the files that their models include.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use paramata_project::pipeline::{Located, Subject};
use paramata_syntax::Diagnostic;
use tower_lsp::lsp_types::{self as lsp, Url};

use super::document::Document;
use super::outbox::Outbox;
use super::session::Session;
use super::to_proto;

/// The most diagnostics that one subject gives one file, the gravest first.
const MAX_DIAGNOSTICS: usize = 1000;

/// For each file, its version if it is open, and its diagnostics.
#[derive(Default)]
pub(super) struct Publication(HashMap<Url, (Option<i32>, Vec<lsp::Diagnostic>)>);

impl Publication {
    /// Adds what the subject of an open document finds. Several subjects may share an included file.
    pub fn add(
        &mut self,
        session: &Session,
        document: &Document,
        subject: &Subject,
        found: &[Located<Diagnostic>],
    ) {
        self.0.entry(document.uri.clone()).or_default().0 = Some(document.version);
        for in_file in found.chunk_by(|a, b| Arc::ptr_eq(&a.source, &b.source)) {
            let source = &in_file[0].source;
            let uri = match subject.model.as_ref() {
                _ if source.path == document.path => Some(document.uri.clone()),
                Ok(model) if model.files[1..].iter().any(|file| Arc::ptr_eq(&file.source, source)) => {
                    to_proto::uri(session, source)
                }
                _ => None,
            };
            let Some(uri) = uri else { continue };
            let mut shown: Vec<&Diagnostic> = in_file.iter().map(|it| &it.item).collect();
            if shown.len() > MAX_DIAGNOSTICS {
                shown.sort_by_key(|diagnostic| diagnostic.severity);
                shown.truncate(MAX_DIAGNOSTICS);
            }
            let all = &mut self.0.entry(uri).or_default().1;
            let key =
                |it: &lsp::Diagnostic| (it.range.start.line, it.range.start.character, it.message.clone());
            let known: HashSet<_> = all.iter().map(key).collect();
            let converted = shown.into_iter().map(|it| to_proto::diagnostic(session, subject, source, it));
            all.extend(converted.filter(|it| !known.contains(&key(it))));
        }
    }

    /// Tells the client how a newer publication differs from this one, and becomes it.
    pub fn replace(&mut self, fresh: Publication, outbox: &Outbox) {
        let mut old = std::mem::replace(self, fresh).0;
        for (uri, new) in &self.0 {
            if old.remove(uri).as_ref() != Some(new) {
                outbox.publish(uri.clone(), new.0, new.1.clone());
            }
        }
        old.into_keys().for_each(|uri| outbox.publish(uri, None, Vec::new()));
    }

    pub fn withdraw(&mut self, uri: Url, outbox: &Outbox) {
        self.0.remove(&uri);
        outbox.publish(uri, None, Vec::new());
    }
}
