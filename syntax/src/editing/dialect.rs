//! The facts about one language that completion, signature help and the formatter go by.

use super::Lexeme;
use crate::{Language, SymbolKind};

pub(crate) struct Dialect {
    pub lex: fn(&str) -> Vec<Lexeme>,
    /// What opens and closes a comment on one line.
    pub comment: [&'static str; 2],
    pub annotations: &'static [&'static str],
    pub layout: Layout,
    /// The first that fits says which names belong at a place.
    pub places: &'static [Place],
    /// What belongs at any other place that takes an expression.
    pub values: &'static [SymbolKind],
    /// The words that may start an expression, where the grammar does not list them.
    pub operands: &'static [&'static str],
    /// Other such words, each after the tokens of a [`Place`]. `<start>` is the start of the file, and `@check` that of
    /// an annotation.
    pub words: &'static [(&'static [&'static str], &'static [&'static str])],
    /// The built-in functions, each with its arguments.
    pub functions: &'static [&'static str],
    pub snippets: &'static [Snippet],
}

pub(crate) struct Layout {
    /// Whether the lines of a declaration after its first are indented.
    pub indents: bool,
    /// The words that open and close a block of statements. Brackets do so in every language.
    pub blocks: &'static [[&'static str; 2]],
    /// The closers of blocks that hold one expression, whose lines all stand alike.
    pub flat: &'static [&'static str],
    /// Words that start a statement although the one before has no `;`, and how much deeper they stand.
    pub starters: &'static [(&'static str, isize)],
    /// Operators that have a space on each side.
    pub spaced: &'static [&'static str],
    /// Whether `[ F x ]` keeps the spaces inside its brackets.
    pub pads_brackets: bool,
}

/// The tokens before a place, where `_` is any name, and what may be named there.
pub(crate) struct Place(pub &'static [&'static str], pub Wanted);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Wanted {
    pub kinds: &'static [SymbolKind],
    pub owner: Owner,
}

/// In which declaration the wanted names are declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner {
    Any,
    /// The one around the place.
    Enclosing,
    /// That of the name which stands so many tokens before the place, or of its type.
    Named(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Snippet {
    /// It is offered wherever the grammar takes this token.
    pub(crate) trigger: &'static str,
    pub label: &'static str,
    /// In the snippet syntax of the Language Server Protocol.
    pub body: &'static str,
}

impl Wanted {
    /// For the name in a declaration.
    pub(crate) const NEW: Wanted = Wanted::any(&[]);

    pub(crate) const fn any(kinds: &'static [SymbolKind]) -> Wanted {
        Wanted { kinds, owner: Owner::Any }
    }
}

impl Snippet {
    pub(crate) const fn new(trigger: &'static str, label: &'static str, body: &'static str) -> Snippet {
        Snippet { trigger, label, body }
    }
}

impl Language {
    /// `None` for a language that programs write.
    pub(crate) fn dialect(self) -> Option<&'static Dialect> {
        self.front_end().dialect(self)
    }

    /// The built-in functions, each with its arguments, as in `pow(base, exponent)`.
    pub fn functions(self) -> &'static [&'static str] {
        self.dialect().map_or(&[], |dialect| dialect.functions)
    }

    /// A comment that holds this line.
    pub fn comment(self, line: &str) -> String {
        let [opening, closing] = self.dialect().map_or(["//", ""], |dialect| dialect.comment);
        format!("{opening} {line} {closing}").trim_end().to_owned()
    }
}
