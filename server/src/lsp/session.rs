//! The server's state, and the thread that works through its queue.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use paramata_project::features::{self, Lack, Proposal};
use paramata_project::files::{Disk, file_name};
use paramata_project::pipeline::{Hint, Located, Report, SEPARATOR, Subject, shortened};
use paramata_project::workspace::{File, Workspace};
use paramata_syntax::db::SourceFile;
use paramata_syntax::limits::STACK_BYTES;
use salsa::Database;
use serde_json::Value;
use tempfile::TempDir;
use tower_lsp::lsp_types::{
    DidChangeTextDocumentParams, FileEvent, InitializeParams, TextDocumentItem, Url, WorkspaceFolder,
};

use super::abilities::Abilities;
use super::continuity::MOMENT;
use super::document::{Document, View};
use super::outbox::Outbox;
use super::publish::Publication;
use super::scheduler::{Finished, Scheduler};
use super::settings::{Display, Settings};

/// The most characters of an earlier answer in a hint.
const MAX_EARLIER: usize = 32;

type Job = Box<dyn FnOnce(&mut Session) + Send>;

#[derive(Clone)]
pub(super) struct SessionHandle(mpsc::Sender<Job>);

impl SessionHandle {
    pub fn send(&self, job: impl FnOnce(&mut Session) + Send + 'static) {
        _ = self.0.send(Box::new(job));
    }

    /// Has the session look at its documents again, as something that it shows or does is only for a while.
    pub fn wake_after(&self, time: Duration, outbox: &Outbox) {
        let session = self.clone();
        outbox.runtime.spawn(async move {
            tokio::time::sleep(time).await;
            session.send(|session| session.is_behind = true);
        });
    }
}

pub(super) struct Session {
    pub outbox: Outbox,
    pub workspace: Workspace,
    /// The one touched last comes first, and is analysed first.
    pub documents: Vec<Document>,
    pub scheduler: Scheduler,
    pub display: Display,
    /// Where a search for symbols looks.
    pub folders: Vec<PathBuf>,
    /// Where pictures are written for clients that show files.
    pub pictures: Option<TempDir>,
    /// The models that were in focus or were switched to, the latest first.
    pub focused: Vec<SourceFile>,
    /// Whether the client says where the focus is. Otherwise opening or editing a file counts as turning to it.
    pub is_told_of_focus: bool,
    /// The values that were last proposed. Editors ask for fixes whenever the cursor moves.
    pub proposal: Option<(Lack, Proposal)>,
    handle: SessionHandle,
    published: Publication,
    /// Whether something has happened that the documents' views may not show yet.
    pub is_behind: bool,
}

impl Session {
    pub fn start(outbox: Outbox) -> SessionHandle {
        let (sender, queue) = mpsc::channel::<Job>();
        let handle = SessionHandle(sender.clone());
        let scheduler = Scheduler::new(handle.clone());
        let work = move || {
            let mut session = Session {
                outbox,
                workspace: Workspace::new(Arc::new(Disk)),
                documents: Vec::new(),
                scheduler,
                display: Display::read(&Value::Null),
                folders: Vec::new(),
                pictures: None,
                focused: Vec::new(),
                is_told_of_focus: false,
                proposal: None,
                handle,
                published: Publication::default(),
                is_behind: false,
            };
            while let Ok(first) = queue.recv() {
                // A burst of edits is compiled once.
                [first].into_iter().chain(queue.try_iter()).for_each(|job| session.guarded(job));
                session.guarded(Session::catch_up);
                // Salsa would otherwise free the old trees when the next keystroke is waiting.
                session.workspace.db.trigger_lru_eviction();
            }
        };
        std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn(work)
            .expect("the session's thread should start");
        SessionHandle(sender)
    }

    fn guarded(&mut self, work: impl FnOnce(&mut Session)) {
        if catch_unwind(AssertUnwindSafe(|| work(self))).is_err() {
            self.outbox.log_error(
                "Paramata met an internal error and carries on; its standard error has the details"
                    .to_owned(),
            );
        }
    }

    pub fn initialize(&mut self, params: &InitializeParams) {
        self.outbox.abilities = Abilities::new(&params.capabilities);
        self.configure(params.initialization_options.as_ref().unwrap_or(&Value::Null));
        match &params.workspace_folders {
            Some(folders) => self.change_folders(folders, &[]),
            None => self.folders.extend(params.root_uri.iter().flat_map(Url::to_file_path)),
        }
    }

    pub fn change_folders(&mut self, added: &[WorkspaceFolder], removed: &[WorkspaceFolder]) {
        self.folders.retain(|folder| removed.iter().all(|it| it.uri.to_file_path().as_ref() != Ok(folder)));
        self.folders.extend(added.iter().flat_map(|it| it.uri.to_file_path()));
    }

    /// Some clients send `null` to say only that something changed.
    pub fn configure(&mut self, settings: &Value) {
        if settings.is_object() {
            self.scheduler.configure(Settings::read(settings));
            self.documents.iter_mut().for_each(|it| it.continuity.forget_answers());
            let display = Display::read(settings);
            if std::mem::replace(&mut self.display, display) != self.display && !self.documents.is_empty() {
                self.outbox.refresh_hints();
                self.outbox.refresh_lenses();
            }
            self.is_behind = true;
        }
    }

    pub fn open(&mut self, item: TextDocumentItem) {
        self.close(&item.uri);
        if let Some(document) = Document::new(item) {
            self.documents.insert(0, document);
            self.documents[0].has_gained_focus = !self.is_told_of_focus;
            self.is_behind = true;
        }
    }

    pub fn change(&mut self, params: DidChangeTextDocumentParams) {
        let Some(index) = self.documents.iter().position(|document| document.uri == params.text_document.uri)
        else {
            return;
        };
        self.documents[..=index].rotate_right(1);
        self.documents[0].apply(params.text_document.version, params.content_changes);
        self.documents[0].has_gained_focus |= !self.is_told_of_focus;
        self.scheduler.note_edit();
        self.is_behind = true;
    }

    pub fn close(&mut self, uri: &Url) {
        let Some(index) = self.documents.iter().position(|document| document.uri == *uri) else { return };
        let document = self.documents.remove(index);
        self.workspace.close(&document.path);
        self.published.withdraw(document.uri, &self.outbox);
        self.is_behind = true;
    }

    /// Ends all work. Nothing more is published.
    pub fn close_all(&mut self) {
        self.documents.clear();
        self.pictures = None;
        self.published = Publication::default();
        self.is_behind = true;
    }

    pub fn files_changed(&mut self, events: &[FileEvent]) {
        events
            .iter()
            .filter_map(|event| event.uri.to_file_path().ok())
            .for_each(|path| self.workspace.touch(&path));
        self.is_behind = true;
    }

    /// Ends the run with this id, or else all. Earlier results stay.
    pub fn cancel(&mut self, id: Option<u64>) {
        self.scheduler.cancel(id);
        self.is_behind = true;
    }

    pub fn finish(&mut self, finished: Finished) {
        self.scheduler.finish(finished, &self.outbox);
        self.is_behind = true;
    }

    /// Brings every view up to date, tells the client what changed, and sets the engine to work.
    pub fn catch_up(&mut self) {
        if !std::mem::take(&mut self.is_behind) {
            return;
        }
        // Every text must be in place before any file is compiled, as properties read their model.
        let file = |document: &Document| {
            document
                .view
                .as_ref()
                .map_or_else(|| self.workspace.set(document.source()), |view| view.file.clone())
        };
        let files: Vec<File> = self.documents.iter().map(file).collect();
        self.workspace.look_again();
        for (index, file) in files.iter().enumerate().rev() {
            if std::mem::take(&mut self.documents[index].has_gained_focus) && file.source.language.is_model()
            {
                self.prefer(file);
            }
        }
        let subjects: Vec<Subject> =
            files.iter().enumerate().map(|(index, file)| self.subject(index, file)).collect();
        self.scheduler.plan(&subjects, &self.outbox);

        let (mut hints_changed, mut lenses_changed, mut fresh) = (false, false, Publication::default());
        let mut tokens_changed = false;
        for (index, (file, subject)) in files.into_iter().zip(subjects).enumerate() {
            let mut report = Report::new(&subject, Some(self.scheduler.results(&subject)));
            if self.outbox.abilities.fades_names {
                let unused = features::unused(&mut self.workspace, &subject, &file).into_iter();
                let faded = unused.map(|item| Located { source: file.source.clone(), item });
                let own = report.diagnostics.partition_point(|it| Arc::ptr_eq(&it.source, &file.source));
                report.diagnostics.splice(own..own, faded);
            }
            self.display.apply(&mut report);
            let Report { diagnostics, hints, lenses, outcomes, .. } = report;
            fresh.add(self, &self.documents[index], &subject, &diagnostics);
            let (diagnostics, hints, lenses) =
                (in_file(diagnostics, &file), in_file(hints, &file), in_file(lenses, &file));
            let answered = hints.iter().filter(|it| it.is_answer()).map(|it| it.span);
            let parts = answered.chain(lenses.iter().map(|it| it.span)).collect();
            self.documents[index].continuity.follow(&file.source, parts);
            let labels: Vec<String> = hints.iter().map(|it| self.label(index, &subject, it)).collect();
            let document = &mut self.documents[index];
            // After an edit the client asks for hints by itself.
            hints_changed |=
                document.view.as_ref().is_some_and(|old| old.hints != hints || old.labels != labels);
            lenses_changed |= document.view.as_ref().is_some_and(|old| old.lenses != lenses);
            // An edit of another file may change what the names in this one are.
            tokens_changed |=
                document.view.as_ref().is_some_and(|old| !declares_alike(&old.subject, &subject));
            document.view = Some(View { file, subject, diagnostics, hints, labels, lenses, outcomes });
        }
        self.published.replace(fresh, &self.outbox);
        if hints_changed {
            self.outbox.refresh_hints();
        }
        if lenses_changed {
            self.outbox.refresh_lenses();
        }
        if tokens_changed {
            self.outbox.refresh_tokens();
        }
        self.outbox.status(self.scheduler.activity());
    }

    /// A hint of the document with this index, with what it was a moment ago, and in a shared file with its model.
    fn label(&mut self, index: usize, subject: &Subject, hint: &Hint) -> String {
        let mut label = hint.label(self.display.hint_length);
        if let Some((before, is_new)) = self.documents[index].continuity.before(hint, Instant::now()) {
            label += &format!(
                " (was {})",
                shortened(before.split(SEPARATOR).next().unwrap_or_default(), MAX_EARLIER)
            );
            if is_new {
                self.handle.wake_after(MOMENT, &self.outbox);
            }
        }
        let is_shared =
            hint.outcome.is_some() && subject.properties.iter().any(|it| !it.shared_by.is_empty());
        let model = subject.model.iter().filter(|_| is_shared);
        label.extend(model.map(|it| format!("{SEPARATOR}{}", file_name(&it.file.source.path))));
        label
    }
}

/// Whether the models of two subjects have the same names, of the same kinds.
fn declares_alike(old: &Subject, new: &Subject) -> bool {
    let [old, new] =
        [old, new].map(|it| it.model.as_ref().map_or(&[][..], |it| &it.compiled.facts.symbols.declared));
    std::ptr::eq(old, new)
        || old.iter().map(|it| (&it.name, it.kind)).eq(new.iter().map(|it| (&it.name, it.kind)))
}

fn in_file<T>(items: Vec<Located<T>>, file: &File) -> Vec<T> {
    items.into_iter().filter(|it| Arc::ptr_eq(&it.source, &file.source)).map(|it| it.item).collect()
}
