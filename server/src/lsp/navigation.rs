//! Requests about names: where they are declared and used in a file, and what kind they are.

use paramata_project::features::{self, Declaration, Heading, Occurrence, name_at, occurrences, same_symbol};
use paramata_project::source::Source;
use paramata_syntax::SymbolKind as Kind;
use tower_lsp::lsp_types::*;

use super::session::Session;
use super::to_proto::{self, range};

/// `clock` is our own; clients that do not know it leave clocks as the grammar colours them.
pub(super) const TOKEN_TYPES: [&str; 11] = [
    "variable",
    "clock",
    "typeParameter",
    "enumMember",
    "macro",
    "function",
    "class",
    "event",
    "type",
    "property",
    "parameter",
];

fn token_type(kind: Kind) -> Option<u32> {
    let name = match kind {
        Kind::Variable => "variable",
        Kind::Clock => "clock",
        Kind::Parameter => "typeParameter",
        Kind::Constant | Kind::Location => "enumMember",
        Kind::Formula => "macro",
        Kind::Function | Kind::Process | Kind::Rule => "function",
        Kind::Module => "class",
        Kind::Action | Kind::Channel => "event",
        Kind::NodeType | Kind::EdgeType => "type",
        Kind::Attribute => "property",
        Kind::Local => "parameter",
        _ => return None,
    };
    TOKEN_TYPES.iter().position(|it| *it == name).map(|index| index as u32)
}

fn best_kinds(kind: Kind) -> (SymbolKind, CompletionItemKind) {
    match kind {
        Kind::Constant => (SymbolKind::CONSTANT, CompletionItemKind::CONSTANT),
        Kind::Parameter => (SymbolKind::TYPE_PARAMETER, CompletionItemKind::TYPE_PARAMETER),
        Kind::Formula | Kind::Function | Kind::Process | Kind::Rule => {
            (SymbolKind::FUNCTION, CompletionItemKind::FUNCTION)
        }
        Kind::Module | Kind::System => (SymbolKind::MODULE, CompletionItemKind::MODULE),
        Kind::Action | Kind::Channel => (SymbolKind::EVENT, CompletionItemKind::EVENT),
        Kind::Location => (SymbolKind::ENUM_MEMBER, CompletionItemKind::ENUM_MEMBER),
        Kind::NodeType | Kind::EdgeType => (SymbolKind::STRUCT, CompletionItemKind::STRUCT),
        Kind::Attribute => (SymbolKind::FIELD, CompletionItemKind::FIELD),
        Kind::Label | Kind::Property | Kind::Rewards => (SymbolKind::PROPERTY, CompletionItemKind::PROPERTY),
        _ => (SymbolKind::VARIABLE, CompletionItemKind::VARIABLE),
    }
}

impl Session {
    pub fn kinds(&self, kind: Kind) -> (SymbolKind, CompletionItemKind) {
        let is_later = matches!(
            kind,
            Kind::Parameter | Kind::Action | Kind::Channel | Kind::Location | Kind::NodeType | Kind::EdgeType
        );
        let ((symbol, completion), knows) = (best_kinds(kind), self.outbox.abilities.knows_later_kinds);
        (
            if is_later && !knows[0] { SymbolKind::CONSTANT } else { symbol },
            if (is_later || kind == Kind::Constant) && !knows[1] {
                CompletionItemKind::VALUE
            } else {
                completion
            },
        )
    }

    pub fn definition(&self, at: &TextDocumentPositionParams) -> Option<Location> {
        let view = self.view(&at.text_document.uri)?;
        let found = name_at(&occurrences(&view.subject), &view.file, view.offset(at.position))?.declaration;
        to_proto::location(self, &found.file.source, found.span)
    }

    pub fn highlights(&self, at: &TextDocumentPositionParams) -> Option<Vec<DocumentHighlight>> {
        let view = self.view(&at.text_document.uri)?;
        let (all, source) = (occurrences(&view.subject), &view.file.source);
        let uses = same_symbol(&all, &name_at(&all, &view.file, view.offset(at.position))?);
        let highlight = |it: &Occurrence<'_>| {
            let rest = source.text[it.site.span.end as usize..].trim_start();
            let writes = it.is_declaration() || rest.starts_with('\'') || rest.starts_with(":=");
            let kind = if writes { DocumentHighlightKind::WRITE } else { DocumentHighlightKind::READ };
            DocumentHighlight { range: range(source, it.site.span), kind: Some(kind) }
        };
        Some(uses.iter().filter(|it| it.site.is_in(&view.file) && it.is_written()).map(highlight).collect())
    }

    pub fn outline(&self, uri: &Url) -> Option<DocumentSymbolResponse> {
        let view = self.view(uri)?;
        let headings = features::outline(&self.workspace, &occurrences(&view.subject), &view.file);
        Some(match self.outbox.abilities.nests_symbols {
            true => headings.iter().map(|it| nested(self, it, &view.file.source)).collect::<Vec<_>>().into(),
            false => self.symbols(features::flattened(&headings, None, &view.file.source)).into(),
        })
    }

    #[expect(deprecated, reason = "the protocol's type has the field, which must be given")]
    pub fn symbols(&self, found: Vec<Declaration>) -> Vec<SymbolInformation> {
        let symbol = |it: Declaration| {
            Some(SymbolInformation {
                kind: self.kinds(it.kind).0,
                location: to_proto::location(self, &it.source, it.span)?,
                name: it.name,
                container_name: it.container,
                tags: None,
                deprecated: None,
            })
        };
        found.into_iter().filter_map(symbol).collect()
    }

    pub fn folds(&self, uri: &Url) -> Option<Vec<FoldingRange>> {
        let folding = |fold: features::Fold| FoldingRange {
            start_line: fold.first_line as u32,
            end_line: fold.last_line as u32,
            kind: fold.is_comment.then_some(FoldingRangeKind::Comment),
            ..Default::default()
        };
        Some(features::folds(&self.workspace, &self.view(uri)?.file).into_iter().map(folding).collect())
    }

    pub fn semantic_tokens(&self, uri: &Url) -> Option<SemanticTokensResult> {
        let view = self.view(uri)?;
        let mut names = occurrences(&view.subject);
        names.retain(|it| it.site.is_in(&view.file) && it.is_written());
        names.dedup_by_key(|it| it.site.span);
        let mut previous = Position::default();
        let token = |name: &Occurrence<'_>| {
            let (token_type, Range { start, end }) =
                (token_type(name.symbol.kind)?, range(&view.file.source, name.site.span));
            let before = std::mem::replace(&mut previous, start);
            Some(SemanticToken {
                delta_line: start.line - before.line,
                delta_start: start.character - if start.line == before.line { before.character } else { 0 },
                length: end.character - start.character,
                token_type,
                token_modifiers_bitset: name.is_declaration().into(),
            })
        };
        Some(SemanticTokens { result_id: None, data: names.iter().filter_map(token).collect() }.into())
    }
}

#[expect(deprecated, reason = "the protocol's type has the field, which must be given")]
fn nested(session: &Session, heading: &Heading<'_>, source: &Source) -> DocumentSymbol {
    DocumentSymbol {
        name: heading.symbol.name.clone(),
        detail: Some(heading.symbol.signature.clone()),
        kind: session.kinds(heading.symbol.kind).0,
        range: range(source, heading.extent),
        selection_range: range(source, heading.name),
        children: Some(heading.members.iter().map(|it| nested(session, it, source)).collect()),
        tags: None,
        deprecated: None,
    }
}
