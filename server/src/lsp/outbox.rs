//! Messages to the client. None waits for its reply, which a client may be slow to give or never give.

use paramata_project::kept::SETTINGS_FILE;
use paramata_syntax::Language;
use tokio::runtime::Handle;
use tokio::sync::{mpsc, oneshot};
use tower_lsp::Client;
use tower_lsp::lsp_types::notification::{DidChangeWatchedFiles, Notification, Progress, PublishDiagnostics};
use tower_lsp::lsp_types::request::WorkDoneProgressCreate;
use tower_lsp::lsp_types::*;

use super::abilities::Abilities;

/// A token of progress is this and the id of a run.
pub(super) const PROGRESS_PREFIX: &str = "paramata/";

#[derive(Clone)]
pub(super) struct Outbox {
    client: Client,
    pub runtime: Handle,
    pub abilities: Abilities,
    news: mpsc::UnboundedSender<News>,
}

/// What must reach the client in order.
enum News {
    Diagnostics(PublishDiagnosticsParams),
    Status(Option<String>),
}

/// Says what the engine is doing, each time that anything has changed.
enum StatusChanged {}

impl Notification for StatusChanged {
    type Params = serde_json::Value;
    const METHOD: &'static str = "paramata/status";
}

/// The progress shown in the editor ends when this is dropped.
pub(super) struct Ongoing {
    _end: oneshot::Sender<()>,
}

impl Outbox {
    /// Must be called inside the runtime.
    pub fn new(client: Client) -> Outbox {
        // One task sends all diagnostics, so that older ones cannot overtake newer.
        let (news, mut queue) = mpsc::unbounded_channel();
        let sender = client.clone();
        tokio::spawn(async move {
            while let Some(news) = queue.recv().await {
                match news {
                    News::Diagnostics(params) => sender.send_notification::<PublishDiagnostics>(params).await,
                    News::Status(activity) => {
                        sender
                            .send_notification::<StatusChanged>(serde_json::json!({"activity": activity}))
                            .await
                    }
                }
            }
        });
        Outbox { client, runtime: Handle::current(), abilities: Abilities::default(), news }
    }

    pub fn publish(&self, uri: Url, version: Option<i32>, diagnostics: Vec<Diagnostic>) {
        _ = self.news.send(News::Diagnostics(PublishDiagnosticsParams { uri, diagnostics, version }));
    }

    pub fn status(&self, activity: Option<String>) {
        if self.abilities.shows_status {
            _ = self.news.send(News::Status(activity));
        }
    }

    pub fn refresh_lenses(&self) {
        let client = self.client.clone();
        if self.abilities.refreshes_lenses {
            self.runtime.spawn(async move { client.code_lens_refresh().await });
        }
    }

    /// Has the client open a file, or else tells the user where it is. A picture is for the system's viewer.
    pub fn show(&self, uri: Url) {
        let (client, can_open) = (self.client.clone(), self.abilities.shows_documents);
        self.runtime.spawn(async move {
            let external = Some(uri.path().ends_with(".svg"));
            let params =
                ShowDocumentParams { uri: uri.clone(), external, take_focus: Some(true), selection: None };
            if !can_open || client.show_document(params).await != Ok(true) {
                let path = uri.to_file_path().unwrap_or_default();
                client.show_message(MessageType::INFO, format!("Paramata wrote {}", path.display())).await;
            }
        });
    }

    pub fn apply(&self, edit: WorkspaceEdit) {
        let client = self.client.clone();
        self.runtime.spawn(async move { client.apply_edit(edit).await });
    }

    pub fn refresh_hints(&self) {
        let client = self.client.clone();
        if self.abilities.refreshes_hints {
            self.runtime.spawn(async move { client.inlay_hint_refresh().await });
        }
    }

    pub fn refresh_tokens(&self) {
        let client = self.client.clone();
        if self.abilities.refreshes_tokens {
            self.runtime.spawn(async move { client.semantic_tokens_refresh().await });
        }
    }

    pub fn tell(&self, message: String) {
        let client = self.client.clone();
        self.runtime.spawn(async move { client.show_message(MessageType::INFO, message).await });
    }

    pub fn log_error(&self, message: String) {
        let client = self.client.clone();
        self.runtime.spawn(async move { client.log_message(MessageType::ERROR, message).await });
    }

    /// Asks to be told when a model changes on disk, as open property files may depend on it.
    pub fn watch_files(&self) {
        let pattern = format!("**/*.{{{}}}", Language::extensions().collect::<Vec<_>>().join(","));
        let watchers =
            [pattern, format!("**/{SETTINGS_FILE}")].map(|it| serde_json::json!({"globPattern": it}));
        let registration = Registration {
            id: "models".to_owned(),
            method: DidChangeWatchedFiles::METHOD.to_owned(),
            register_options: Some(serde_json::json!({"watchers": watchers})),
        };
        let client = self.client.clone();
        if self.abilities.watches_files {
            self.runtime.spawn(async move { client.register_capability(vec![registration]).await });
        }
    }

    /// Shows that work is going on. `id` must be new.
    pub fn progress(&self, id: u64, message: String) -> Ongoing {
        let (end, ended) = oneshot::channel();
        let (client, token) = (self.client.clone(), NumberOrString::String(format!("{PROGRESS_PREFIX}{id}")));
        let show = async move {
            let report =
                |value| ProgressParams { token: token.clone(), value: ProgressParamsValue::WorkDone(value) };
            if client
                .send_request::<WorkDoneProgressCreate>(WorkDoneProgressCreateParams { token: token.clone() })
                .await
                .is_ok()
            {
                let begin = WorkDoneProgressBegin {
                    title: "Paramata".to_owned(),
                    message: Some(message),
                    cancellable: Some(true),
                    ..Default::default()
                };
                client.send_notification::<Progress>(report(WorkDoneProgress::Begin(begin))).await;
                _ = ended.await;
                client.send_notification::<Progress>(report(WorkDoneProgress::End(Default::default()))).await;
            }
        };
        if self.abilities.shows_progress {
            self.runtime.spawn(show);
        }
        Ongoing { _end: end }
    }
}
