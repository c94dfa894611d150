//! What every front end tells about names, so that editor features are written once.

mod documentation;

use crate::{Home, Span};
pub(crate) use documentation::documentation;

/// The names that a file declares and the places where it uses names.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Symbols {
    pub declared: Vec<Symbol>,
    pub references: Vec<Reference>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symbol {
    pub name: String,
    pub kind: SymbolKind,
    /// Whether it belongs to a renamed module, so that the text which uses it names the original.
    pub is_copy: bool,
    /// The name in its declaration.
    pub span: Span,
    /// The declaration in the language's own notation.
    pub signature: String,
    /// What the front end worked out about it, as a sentence.
    pub note: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SymbolKind {
    Constant,
    Parameter,
    Variable,
    Clock,
    /// A formula or a macro.
    Formula,
    Function,
    Label,
    Property,
    Rewards,
    System,
    /// A module or an automaton.
    Module,
    Process,
    /// An action or an event.
    Action,
    Channel,
    Location,
    NodeType,
    EdgeType,
    Attribute,
    Rule,
    /// What only the declaration around it can name: an argument, an index, or a node of a pattern.
    Local,
}

impl SymbolKind {
    /// Whether such a name is written in quotes.
    pub fn is_quoted(self) -> bool {
        matches!(self, SymbolKind::Label | SymbolKind::Property | SymbolKind::Rewards | SymbolKind::System)
    }
}

/// A symbol of this file or of its model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SymbolId {
    pub home: Home,
    pub index: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reference {
    pub span: Span,
    pub symbol: SymbolId,
}

impl Symbols {
    pub(crate) fn declare(
        &mut self,
        kind: SymbolKind,
        name: &str,
        span: Span,
        signature: String,
    ) -> SymbolId {
        self.declared.push(Symbol {
            name: name.to_owned(),
            kind,
            is_copy: false,
            span,
            signature,
            note: None,
        });
        SymbolId { home: Home::SameFile, index: self.declared.len() - 1 }
    }

    pub(crate) fn refer(&mut self, span: Span, symbol: SymbolId) {
        self.references.push(Reference { span, symbol });
    }

    /// Which constants are parameters is known only once the whole model is lowered.
    pub(crate) fn mark_parameters(&mut self, is_parameter: impl Fn(&str) -> bool) {
        let constants = self.declared.iter_mut().filter(|it| it.kind == SymbolKind::Constant);
        constants.filter(|it| is_parameter(&it.name)).for_each(|it| it.kind = SymbolKind::Parameter);
    }
}
