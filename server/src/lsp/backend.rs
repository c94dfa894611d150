//! The protocol's handlers, each of which passes its message to the session.

use paramata_engine::model::Cancellation;
use paramata_project::features::{Lack, Mention, Picture, Proposal};
use paramata_syntax::Bindings;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types::*;
use tower_lsp::{Client, LanguageServer};

use super::abilities::Abilities;
use super::actions::{
    APPLY, CANCEL, Drawing, GIVE_VALUES, KEEP_VALUES, RUN_LONGER, SHOW, SWITCH_MODEL, Target,
};
use super::background;
use super::capabilities::capabilities;
use super::outbox::{Outbox, PROGRESS_PREFIX};
use super::session::{Session, SessionHandle};

pub(super) struct Backend {
    session: SessionHandle,
}

impl Backend {
    pub fn new(client: Client) -> Backend {
        Backend { session: Session::start(Outbox::new(client)) }
    }

    /// Answers a request from the session as it is after all earlier messages. A panic fails only the request.
    async fn ask<T: Send + 'static>(
        &self,
        request: impl FnOnce(&mut Session) -> T + Send + 'static,
    ) -> Result<T> {
        let (reply, answer) = tokio::sync::oneshot::channel();
        self.session.send(move |session| {
            if !reply.is_closed() {
                session.catch_up();
                _ = reply.send(request(session));
            }
        });
        answer.await.map_err(|_| Error::internal_error())
    }

    /// Draws beside the session. The work ends if the request is cancelled.
    async fn draw(&self, target: Option<Target>) -> Result<(Picture, Drawing)> {
        let target = target.ok_or_else(unreadable)?;
        let mut drawing = self.ask(move |session| session.drawing(&target)).await?.map_err(failed)?;
        let guard = CancelOnDrop(Cancellation::default());
        drawing.budget = drawing.budget.with_cancellation(guard.0.clone());
        let drawn = background::run(move || Ok((drawing.draw()?, drawing))).await;
        drawn.ok_or_else(Error::internal_error)?.map_err(failed)
    }

    pub async fn picture(&self, params: Value) -> Result<Value> {
        let (picture, drawing) = self.draw(Target::read(&params, None)).await?;
        self.ask(move |session| session.picture(&picture, &drawing)).await
    }

    /// Seeks values for what a document lacks, beside the session. The work ends if the request is cancelled.
    async fn propose(&self, uri: Url, selection: Option<Range>) -> Result<Option<(Lack, Proposal)>> {
        let Some((lack, known)) = self.ask(move |session| session.lack(&uri, selection)).await? else {
            return Ok(None);
        };
        if let Some(known) = known {
            return Ok(Some((lack, known)));
        }
        let guard = CancelOnDrop(Cancellation::default());
        let cancellation = guard.0.clone();
        let found = background::run(move || (lack.propose(&cancellation), lack)).await;
        let (proposal, lack) = found.ok_or_else(Error::internal_error)?;
        let kept = (lack.clone(), proposal.clone());
        self.session.send(|session| session.proposal = Some(kept));
        Ok(Some((lack, proposal)))
    }

    /// The places of a name, or why it cannot become `new`. The search ends if the request is cancelled.
    async fn mentions(
        &self,
        at: TextDocumentPositionParams,
        new: Option<String>,
    ) -> Result<std::result::Result<Vec<Mention>, String>> {
        let guard = CancelOnDrop(Cancellation::default());
        let cancellation = guard.0.clone();
        let (cursor, search) =
            self.ask(move |session| (session.cursor(&at), session.search(cancellation))).await?;
        let find = move || search.mentions(&cursor.ok_or("there is no name here")?, new.as_deref());
        background::run(find).await.ok_or_else(Error::internal_error)
    }

    pub async fn focus(&self, params: Value) {
        if let Some(uri) = uri_in(&params, "uri") {
            self.session.send(move |session| session.focus(&uri));
        }
    }

    pub async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        if let NumberOrString::String(token) = params.token
            && let Some(id) = token.strip_prefix(PROGRESS_PREFIX).and_then(|id| id.parse().ok())
        {
            self.session.send(move |session| session.cancel(Some(id)));
        }
    }
}

struct CancelOnDrop(Cancellation);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

/// The protocol's error for a request that is well-formed but cannot be met.
pub(super) fn failed(message: String) -> Error {
    Error { code: ErrorCode::ServerError(-32803), message: message.into(), data: None }
}

fn uri_in(object: &Value, field: &str) -> Option<Url> {
    Url::parse(object[field].as_str()?).ok()
}

fn unreadable() -> Error {
    Error::invalid_params("expected an object with a `uri` and a `kind`")
}

#[tower_lsp::async_trait]
impl LanguageServer for Backend {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let capabilities = capabilities(Abilities::new(&params.capabilities));
        self.session.send(move |session| session.initialize(&params));
        Ok(InitializeResult {
            server_info: Some(ServerInfo {
                name: "paramata".to_owned(),
                version: Some(env!("CARGO_PKG_VERSION").to_owned()),
            }),
            capabilities,
        })
    }

    async fn initialized(&self, _: InitializedParams) {
        self.session.send(|session| session.outbox.watch_files());
    }

    async fn shutdown(&self) -> Result<()> {
        self.ask(Session::close_all).await
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.session.send(|session| session.open(params.text_document));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.session.send(|session| session.change(params));
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.session.send(move |session| session.close(&params.text_document.uri));
    }

    /// Handled, so that a client which sends it unasked gets no complaint in its log.
    async fn did_save(&self, _: DidSaveTextDocumentParams) {}

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        self.session.send(move |session| session.configure(&params.settings));
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        self.session.send(move |session| session.files_changed(&params.changes));
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        self.session.send(move |session| session.change_folders(&params.event.added, &params.event.removed));
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        self.ask(move |session| session.hover(&params.text_document_position_params)).await
    }

    async fn goto_definition(&self, params: GotoDefinitionParams) -> Result<Option<GotoDefinitionResponse>> {
        self.ask(move |session| {
            session.definition(&params.text_document_position_params).map(GotoDefinitionResponse::Scalar)
        })
        .await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        let Ok(mut found) = self.mentions(params.text_document_position, None).await? else {
            return Ok(None);
        };
        found.retain(|it| params.context.include_declaration || !it.is_declaration);
        self.ask(move |session| Some(session.locations(&found))).await
    }

    async fn document_highlight(
        &self,
        params: DocumentHighlightParams,
    ) -> Result<Option<Vec<DocumentHighlight>>> {
        self.ask(move |session| session.highlights(&params.text_document_position_params)).await
    }

    async fn prepare_rename(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        self.ask(move |session| session.prepare_rename(&params)).await
    }

    async fn document_symbol(&self, params: DocumentSymbolParams) -> Result<Option<DocumentSymbolResponse>> {
        self.ask(move |session| session.outline(&params.text_document.uri)).await
    }

    async fn symbol(&self, params: WorkspaceSymbolParams) -> Result<Option<Vec<SymbolInformation>>> {
        let guard = CancelOnDrop(Cancellation::default());
        let cancellation = guard.0.clone();
        let search = self.ask(|session| session.search(cancellation)).await?;
        let found = background::run(move || search.declarations(&params.query))
            .await
            .ok_or_else(Error::internal_error)?;
        self.ask(move |session| Some(session.symbols(found))).await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.ask(move |session| session.folds(&params.text_document.uri)).await
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        self.ask(move |session| session.semantic_tokens(&params.text_document.uri)).await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        self.ask(move |session| session.completions(&params)).await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        self.ask(move |session| session.signature(&params.text_document_position_params)).await
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.ask(move |session| session.formatting(&params.text_document.uri, &params.options)).await
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        let found = self
            .mentions(params.text_document_position, Some(params.new_name.clone()))
            .await?
            .map_err(failed)?;
        self.ask(move |session| session.rename(&found, &params.new_name)).await?.map(Some).map_err(failed)
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        self.ask(move |session| session.code_lenses(&params.text_document.uri)).await
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        let target = |kind| Target::read(params.arguments.first()?, kind);
        let argument = params.arguments.first().unwrap_or(&Value::Null);
        let document = || {
            uri_in(argument, "uri").ok_or_else(|| Error::invalid_params("expected an object with a `uri`"))
        };
        match params.command.as_str() {
            SWITCH_MODEL => {
                let (uri, model) = (document()?, uri_in(argument, "model"));
                self.ask(move |session| session.switch_model(&uri, model.as_ref())).await?.map_err(failed)?;
            }
            GIVE_VALUES => {
                let uri = document()?;
                let found = self.propose(uri.clone(), None).await?;
                let (lack, proposal) =
                    found.ok_or_else(|| failed("no constant here needs a value".to_owned()))?;
                let write = move |session: &mut Session| {
                    session.annotation(&uri, &lack, &proposal).map(|it| session.outbox.apply(it.1))
                };
                self.ask(write).await?.ok_or_else(|| failed("the file has changed; try again".to_owned()))?;
            }
            KEEP_VALUES => {
                let (uri, mut values) = (document()?, Bindings::default());
                for (name, value) in argument["values"].as_object().into_iter().flatten() {
                    values
                        .add_values(&format!("{name}={}", value.as_str().unwrap_or_default()))
                        .map_err(Error::invalid_params)?;
                }
                self.ask(move |session| session.keep_values(&uri, &values)).await?.map_err(failed)?;
            }
            SHOW => {
                let (picture, drawing) = self.draw(target(None)).await?;
                let show = move |session: &mut Session| {
                    session.save(&picture, &drawing).inspect(|uri| session.outbox.show(uri.clone()))
                };
                let uri = self
                    .ask(show)
                    .await?
                    .map_err(|error| failed(format!("cannot write the picture: {error}")))?;
                return Ok(Some(json!({"uri": uri})));
            }
            RUN_LONGER => {
                let target = target(Some("longer")).ok_or_else(unreadable)?;
                self.ask(move |session| session.run_longer(&target)).await?.map_err(failed)?;
            }
            APPLY => {
                let edit = params.arguments.first().and_then(|it| serde_json::from_value(it.clone()).ok());
                let edit = edit.ok_or_else(|| Error::invalid_params("expected a workspace edit"))?;
                self.ask(|session| session.outbox.apply(edit)).await?;
            }
            CANCEL => self.ask(|session| session.cancel(None)).await?,
            other => return Err(Error::invalid_params(format!("there is no command `{other}`"))),
        }
        Ok(None)
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.ask(move |session| session.inlay_hints(&params.text_document.uri, params.range)).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let wants_fixes =
            |kind: &CodeActionKind| [CodeActionKind::EMPTY, CodeActionKind::QUICKFIX].contains(kind);
        if params.context.only.is_some_and(|kinds| !kinds.iter().any(wants_fixes)) {
            return Ok(Some(Vec::new()));
        }
        let (uri, range) = (params.text_document.uri, params.range);
        let proposed = self.propose(uri.clone(), Some(range)).await?;
        self.ask(move |session| {
            let values = proposed.and_then(|(lack, proposal)| session.value_fixes(&uri, &lack, &proposal));
            let others = session.quick_fixes(&uri, range)?;
            Some(session.as_taken([values.unwrap_or_default(), others].concat()))
        })
        .await
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_fault_fails_only_its_own_request_or_background_work() {
        let (service, _socket) = tower_lsp::LspService::new(Backend::new);
        let server = service.inner();
        assert_eq!(server.ask::<()>(|_| panic!("on purpose")).await, Err(Error::internal_error()));
        assert_eq!(server.ask(|session| session.documents.len()).await, Ok(0));
        assert_eq!(background::run::<()>(|| panic!("on purpose")).await, None);
        assert_eq!(background::run(|| 1).await, Some(1));
    }
}
