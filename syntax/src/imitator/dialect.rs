//! IMITATOR's languages, for editor features.

use super::lower::BUILTIN_SIGNATURES;
use super::token::Token;
use crate::SymbolKind::*;
use crate::editing::{Dialect, Layout, Owner, Place, Snippet, Wanted, lex};

const SPACED: &[&str] = &[":=", "<-", "=", "<>", "<", "<=", ">", ">=", "&", "&&", "|", "||", "=>"];
/// Those that are answered.
const ALGORITHMS: &[&str] =
    &["EF", "AGnot", "AG", "EFpmin", "EFpmax", "DeadlockFree", "IM", "IMconvex", "BCcover"];
const PARAMETERS: Wanted = Wanted::any(&[Parameter]);
const AUTOMATA: Wanted = Wanted::any(&[Module]);
const ACTIONS: Wanted = Wanted::any(&[Action]);
/// After `loc[A] =`.
const LOCATIONS: Wanted = Wanted { kinds: &[Location], owner: Owner::Named(3) };

pub(crate) const MODELS: Dialect = Dialect {
    lex: lex::<Token>,
    comment: ["(*", "*)"],
    annotations: &["@const", "@param", "@check", "@expect"],
    layout: Layout {
        indents: true,
        blocks: &[["automaton", "end"], ["template", "end"], ["begin", "end"], ["if", "end"], ["do", "done"]],
        flat: &[],
        starters: &[("loc", 0), ("urgent", 0), ("accepting", 0), ("when", 1), ("else", -1)],
        spaced: SPACED,
        pads_brackets: false,
    },
    places: &[
        Place(&["goto"], Wanted { kinds: &[Location], owner: Owner::Enclosing }),
        Place(&["sync"], ACTIONS),
        Place(&["actions", ":"], ACTIONS),
        Place(&["stop", "{"], Wanted::any(&[Clock])),
        Place(&["flow", "{"], Wanted::any(&[Clock])),
        Place(&["do", "{"], Wanted::any(&[Local, Clock, Variable, Function])),
        Place(&["loc", "["], AUTOMATA),
        Place(&["loc", "[", "_", "]", ":="], LOCATIONS),
        Place(&["loc", "[", "_", "]", "<-"], LOCATIONS),
        Place(&["loc", "[", "_", "]", "="], LOCATIONS),
    ],
    values: &[Local, Clock, Parameter, Variable, Constant, Function],
    operands: &["True", "False"],
    words: &[(&["#synth"], ALGORITHMS), (&["#witness"], ALGORITHMS), (&["@check"], ALGORITHMS)],
    functions: &BUILTIN_SIGNATURES,
    snippets: &[
        Snippet::new("loc", "loc … invariant", "loc ${1:name}: invariant ${0:True}"),
        Snippet::new("when", "when … goto", "when ${1:True} do {$2} goto $0;"),
    ],
};

pub(crate) const PROPERTIES: Dialect = Dialect {
    annotations: &["@model", "@const", "@param", "@expect"],
    layout: Layout {
        indents: true,
        blocks: &[],
        flat: &[],
        starters: &[],
        spaced: SPACED,
        pads_brackets: false,
    },
    places: &[
        Place(&["loc", "["], AUTOMATA),
        Place(&["loc", "[", "_", "]", "="], LOCATIONS),
        Place(&["loc", "[", "_", "]", "<>"], LOCATIONS),
        Place(&["projectresult", "("], PARAMETERS),
        Place(&["IM", "("], PARAMETERS),
        Place(&["IMconvex", "("], PARAMETERS),
        Place(&["BCcover", "("], PARAMETERS),
        Place(&[","], PARAMETERS),
    ],
    values: &[Variable, Constant, Parameter, Function],
    snippets: &[
        Snippet::new("#synth", "#synth EF", "#synth EF($0);"),
        Snippet::new("#synth", "#synth AGnot", "#synth AGnot($0);"),
        Snippet::new("#synth", "#synth DeadlockFree", "#synth DeadlockFree;"),
    ],
    ..MODELS
};
