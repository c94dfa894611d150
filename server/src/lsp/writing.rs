//! Requests that help to write: completion, signatures, fixes and formatting.

use paramata_project::features::{self, Completion, occurrences};
use paramata_project::pipeline::{Hint, Verdict};
use paramata_project::source::Source;
use paramata_syntax::editing::{self, missing_tokens};
use paramata_syntax::{Code, Diagnostic, Fix, Span};
use tower_lsp::lsp_types::*;

use super::actions::APPLY;
use super::session::Session;
use super::to_proto::{self, range};

/// Each syntax error costs a few parses to try its repairs.
const MAX_REPAIRED: usize = 3;

impl Session {
    pub fn completions(&mut self, params: &CompletionParams) -> Option<CompletionResponse> {
        let at = &params.text_document_position;
        let view = self.documents.iter().find(|it| it.uri == at.text_document.uri)?.view.as_ref()?;
        if let Some((word, paths)) =
            features::model_paths(&mut self.workspace, &view.file.source, view.offset(at.position))
        {
            let item = |(rank, path): (usize, String)| CompletionItem {
                text_edit: Some(TextEdit::new(range(&view.file.source, word), path.clone()).into()),
                kind: Some(CompletionItemKind::FILE),
                sort_text: Some(format!("{rank:06}")),
                label: path,
                ..Default::default()
            };
            return Some(paths.into_iter().enumerate().map(item).collect::<Vec<_>>().into());
        } else if params.context.as_ref().is_some_and(|it| it.trigger_character.as_deref() == Some("/")) {
            // Anywhere else a slash divides, or starts a comment.
            return None;
        }
        let all = occurrences(&view.subject);
        let (word, mut found) =
            features::completions(&self.workspace, &all, &view.file, view.offset(at.position));
        found.retain(|it| self.outbox.abilities.takes_snippets || !matches!(it, Completion::Snippet(_)));
        let replaced = range(&view.file.source, word);
        let item = |(rank, completion): (usize, Completion<'_>)| {
            let (label, kind, detail, body) = match completion {
                Completion::Name(symbol, text) => {
                    (text, self.kinds(symbol.kind).1, Some(symbol.signature.clone()), None)
                }
                Completion::Function(call) => {
                    let name = call.split('(').next().unwrap_or(call);
                    (name.to_owned(), CompletionItemKind::FUNCTION, Some(call.to_owned()), None)
                }
                Completion::Keyword(word) => (word.to_owned(), CompletionItemKind::KEYWORD, None, None),
                Completion::Snippet(it) => {
                    (it.label.to_owned(), CompletionItemKind::SNIPPET, None, Some(it.body))
                }
            };
            CompletionItem {
                text_edit: Some(
                    TextEdit::new(replaced, body.map_or_else(|| label.clone(), str::to_owned)).into(),
                ),
                insert_text_format: body.map(|_| InsertTextFormat::SNIPPET),
                sort_text: Some(format!("{rank:06}")),
                kind: Some(kind),
                label,
                detail,
                ..Default::default()
            }
        };
        Some(found.into_iter().enumerate().map(item).collect::<Vec<_>>().into())
    }

    pub fn signature(&self, at: &TextDocumentPositionParams) -> Option<SignatureHelp> {
        let view = self.view(&at.text_document.uri)?;
        let found = features::signature(&occurrences(&view.subject), &view.file, view.offset(at.position))?;
        let mut label = format!("{}(", found.name);
        let mut add = |(index, argument): (usize, &String)| {
            label += if index > 0 { ", " } else { "" };
            let start = label.encode_utf16().count() as u32;
            label += argument;
            let offsets = [start, label.encode_utf16().count() as u32];
            let label = match self.outbox.abilities.takes_offsets {
                true => ParameterLabel::LabelOffsets(offsets),
                false => ParameterLabel::Simple(argument.clone()),
            };
            ParameterInformation { label, documentation: None }
        };
        let parameters = Some(found.arguments.iter().enumerate().map(&mut add).collect());
        let signature = SignatureInformation {
            label: label + ")",
            parameters,
            documentation: None,
            active_parameter: None,
        };
        Some(SignatureHelp {
            signatures: vec![signature],
            active_signature: Some(0),
            active_parameter: Some(found.active as u32),
        })
    }

    /// All but those that give constants values, which take a search.
    pub fn quick_fixes(&mut self, uri: &Url, selection: Range) -> Option<Vec<CodeAction>> {
        let view = self.documents.iter().find(|it| it.uri == *uri)?.view.as_ref()?;
        let (source, selected) = (&view.file.source, view.span(selection));
        let is_near = |span: Span| span.start <= selected.end && selected.start <= span.end;
        let near: Vec<_> = view.diagnostics.iter().filter(|it| is_near(it.span)).collect();
        let answers: Vec<&Hint> = view
            .hints
            .iter()
            .filter(|it| it.outcome.is_some() && view.shares_line(it.span, selected))
            .collect();
        let unpaired = view
            .subject
            .model
            .as_ref()
            .err()
            .filter(|it| view.shares_line(it.span, selected) || !answers.is_empty());
        let models =
            unpaired.map(|_| features::model_fixes(&mut self.workspace, &view.file)).unwrap_or_default();
        let mut actions = Vec::new();
        let mut offer = |target: &Source, fix: Fix, mended: Option<&Diagnostic>| {
            let Some(edit) = to_proto::edit(self, target, fix.edits) else { return };
            actions.push(CodeAction {
                title: fix.title,
                kind: Some(CodeActionKind::QUICKFIX),
                diagnostics: mended.map(|it| vec![to_proto::diagnostic(self, &view.subject, source, it)]),
                edit: Some(edit),
                ..Default::default()
            });
        };
        models.into_iter().for_each(|fix| offer(source, fix, unpaired));
        near.iter().for_each(|it| it.fix.iter().for_each(|fix| offer(source, fix.clone(), Some(it))));
        for error in
            near.iter().filter(|it| it.code == Code::SyntaxError && it.fix.is_none()).take(MAX_REPAIRED)
        {
            missing_tokens(&source.text, source.language, error)
                .into_iter()
                .for_each(|fix| offer(source, fix, Some(error)));
        }
        if let Ok(model) = &view.subject.model {
            if model.file.input == view.file.input {
                let is_faulty = |code| matches!(code, Code::EmptyInterval | Code::InconsistentDistribution);
                let fault = near.iter().copied().find(|it| is_faulty(it.code));
                features::distribution_fixes(model, selected)
                    .into_iter()
                    .for_each(|fix| offer(source, fix, fault));
            }
            for outcome in answers.iter().filter_map(|it| view.outcomes.get(it.outcome?)) {
                let adoptions = outcome.answer.iter().flat_map(|answer| features::adoptions(model, answer));
                adoptions.for_each(|fix| offer(&model.file.source, fix, None));
                let Some(asked) = view.subject.asked(outcome) else { continue };
                let is_offered = near.iter().any(|it| it.code == Code::UnexpectedResult && it.fix.is_some());
                let is_met = outcome.comparison.as_ref().is_some_and(|it| it.verdict == Verdict::Met);
                if let Some(Fix { title, mut edits }) =
                    asked.rewrite(outcome).filter(|_| !is_met && !is_offered)
                {
                    let (file, span) = model.place_of(&asked.part.file, edits[0].0);
                    edits[0].0 = span;
                    offer(&file.source, Fix { title, edits }, None);
                }
            }
        }
        Some(actions)
    }

    /// The actions in the form that the client takes.
    pub fn as_taken(&self, actions: Vec<CodeAction>) -> CodeActionResponse {
        let convert = |action: CodeAction| match (self.outbox.abilities.needs_fix_commands, &action.command) {
            (true, Some(command)) => command.clone().into(),
            (true, None) => {
                Command::new(action.title, APPLY.to_owned(), Some(vec![serde_json::json!(action.edit)]))
                    .into()
            }
            (false, _) => action.into(),
        };
        actions.into_iter().map(convert).collect()
    }

    /// A text with syntax errors is left as it is, and the user is told why.
    pub fn formatting(&self, uri: &Url, options: &FormattingOptions) -> Option<Vec<TextEdit>> {
        let source = &self.view(uri)?.file.source;
        let unit = if options.insert_spaces {
            " ".repeat(options.tab_size.clamp(1, 16) as usize)
        } else {
            "\t".to_owned()
        };
        let refuse = |error: &Diagnostic| {
            let Diagnostic { span, message, .. } = error;
            let line = source.place(span.start).line + 1;
            // Some editors would make a link of `[text](target)` in a model's text.
            let message = message.lines().next().unwrap_or_default().replace("](", "] (");
            self.outbox.tell(format!(
                "Paramata did not format the file, as line {line} has a syntax error: {message}"
            ));
        };
        let formatted =
            editing::format(&source.text, source.language, &unit).inspect_err(|it| refuse(it)).ok()?;
        // The tokens are the same, so each gap between them is an edit of its own, and cursors and marks stay put.
        let gaps = |text: &str| {
            let tokens = editing::lexemes(text, source.language).into_iter().map(|it| it.span.trim(text));
            let (mut gaps, mut start) = (Vec::new(), 0);
            for token in tokens.chain([Span::at(text.len() as u32)]) {
                gaps.push(Span { start: std::mem::replace(&mut start, token.end), end: token.start });
            }
            gaps
        };
        let changed = gaps(&source.text)
            .into_iter()
            .zip(gaps(&formatted))
            .filter(|(old, new)| old.of(&source.text) != new.of(&formatted));
        Some(
            changed
                .map(|(old, new)| TextEdit::new(range(source, old), new.of(&formatted).to_owned()))
                .collect(),
        )
    }
}
