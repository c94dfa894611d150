//! What the client has said that it can do.

use tower_lsp::lsp_types::{ClientCapabilities, DiagnosticTag, MarkupKind};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Abilities {
    pub refreshes_hints: bool,
    pub shows_progress: bool,
    pub watches_files: bool,
    pub renders_markdown: bool,
    pub refreshes_lenses: bool,
    pub refreshes_tokens: bool,
    pub shows_related: bool,
    pub shows_documents: bool,
    pub nests_symbols: bool,
    pub takes_snippets: bool,
    pub fades_names: bool,
    pub prepares_renames: bool,
    /// Whether a fix must be a command that has it apply an edit, as it takes no edit in a code action.
    pub needs_fix_commands: bool,
    /// Whether it takes the offsets of a signature's parameters in place of their text.
    pub takes_offsets: bool,
    /// Whether it knows more than the first 18 kinds of symbol, and of completion.
    pub knows_later_kinds: [bool; 2],
    /// Whether it asked for our own notification `paramata/status`.
    pub shows_status: bool,
}

impl Abilities {
    pub fn new(client: &ClientCapabilities) -> Abilities {
        let workspace = client.workspace.as_ref();
        let hover_formats =
            client.text_document.as_ref().and_then(|it| it.hover.as_ref()?.content_format.as_ref());
        let document = client.text_document.as_ref();
        let tags = document.and_then(|it| it.publish_diagnostics.as_ref()?.tag_support.as_ref());
        let signature = document.and_then(|it| it.signature_help.as_ref()?.signature_information.as_ref());
        let action_literals =
            document.and_then(|it| it.code_action.as_ref()?.code_action_literal_support.as_ref());
        Abilities {
            prepares_renames: document.and_then(|it| it.rename.as_ref()?.prepare_support) == Some(true),
            needs_fix_commands: action_literals.is_none(),
            shows_related: document.and_then(|it| it.publish_diagnostics.as_ref()?.related_information)
                == Some(true),
            refreshes_tokens: workspace.and_then(|it| it.semantic_tokens.as_ref()?.refresh_support)
                == Some(true),
            takes_offsets: signature.and_then(|it| it.parameter_information.as_ref()?.label_offset_support)
                == Some(true),
            knows_later_kinds: [
                document
                    .and_then(|it| it.document_symbol.as_ref()?.symbol_kind.as_ref()?.value_set.as_ref())
                    .is_some(),
                document
                    .and_then(|it| it.completion.as_ref()?.completion_item_kind.as_ref()?.value_set.as_ref())
                    .is_some(),
            ],
            nests_symbols: document
                .and_then(|it| it.document_symbol.as_ref()?.hierarchical_document_symbol_support)
                == Some(true),
            takes_snippets: document
                .and_then(|it| it.completion.as_ref()?.completion_item.as_ref()?.snippet_support)
                == Some(true),
            fades_names: tags.is_some_and(|it| it.value_set.contains(&DiagnosticTag::UNNECESSARY)),
            refreshes_lenses: workspace.and_then(|it| it.code_lens.as_ref()?.refresh_support) == Some(true),
            shows_documents: client
                .window
                .as_ref()
                .and_then(|it| it.show_document.as_ref())
                .is_some_and(|it| it.support),
            shows_status: client.experimental.as_ref().is_some_and(|it| it["paramataStatus"] == true),
            refreshes_hints: workspace.and_then(|it| it.inlay_hint.as_ref()?.refresh_support) == Some(true),
            shows_progress: client.window.as_ref().and_then(|it| it.work_done_progress) == Some(true),
            watches_files: workspace
                .and_then(|it| it.did_change_watched_files.as_ref()?.dynamic_registration)
                == Some(true),
            renders_markdown: hover_formats
                .is_some_and(|formats| formats.first() == Some(&MarkupKind::Markdown)),
        }
    }
}
