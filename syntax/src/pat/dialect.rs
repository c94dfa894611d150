//! PAT's languages, for editor features.

use super::token::Token;
use crate::SymbolKind::*;
use crate::editing::{Dialect, Layout, Place, Snippet, Wanted, lex};

const PROCESSES: Wanted = Wanted::any(&[Process]);
const CONDITIONS: Wanted = Wanted::any(&[Formula, Variable]);

pub(crate) const DIALECT: Dialect = Dialect {
    lex: lex::<Token>,
    comment: ["//", ""],
    annotations: &["@const", "@param", "@expect"],
    layout: Layout {
        indents: true,
        blocks: &[],
        flat: &[],
        starters: &[("[]", 0), ("<>", 0), ("||", 0), ("|||", 0), ("else", 0), ("default", 0)],
        spaced: &["->", "->>", "=", "==", "!=", "&&", "||", "|||", "|=", "<->"],
        pads_brackets: false,
    },
    places: &[
        Place(&["assert"], PROCESSES),
        Place(&["synthesize"], PROCESSES),
        Place(&["alphabet"], PROCESSES),
        Place(&["refines"], PROCESSES),
        Place(&["reaches"], CONDITIONS),
        Place(&["avoiding"], CONDITIONS),
        Place(&["assume"], Wanted::any(&[Parameter, Constant])),
        Place(&["with"], Wanted::any(&[Parameter])),
        Place(&["->"], Wanted::any(&[Process, Action, Channel])),
        Place(&["->>"], Wanted::any(&[Process, Action, Channel])),
        Place(&["Wait", "["], Wanted::any(TIMES)),
        Place(&["timeout", "["], Wanted::any(TIMES)),
        Place(&["within", "["], Wanted::any(TIMES)),
        Place(&["deadline", "["], Wanted::any(TIMES)),
        Place(&["interrupt", "["], Wanted::any(TIMES)),
    ],
    values: &[Local, Variable, Constant, Parameter, Formula, Process, Action, Channel],
    operands: &["true", "false"],
    words: &[],
    functions: &[],
    snippets: &[
        Snippet::new("#", "#define", "#define ${1:name} $0;"),
        Snippet::new("#", "#include", "#include \"$0\";"),
        Snippet::new("#", "#assume", "#assume $0;"),
        Snippet::new("#", "#assert … reaches", "#assert ${1:System} reaches $0;"),
        Snippet::new("#", "#assert … deadlockfree", "#assert ${1:System} deadlockfree;"),
        Snippet::new("#", "#synthesize … reaches", "#synthesize ${1:System} reaches $0;"),
        Snippet::new("if", "if … else", "if ($1) { $2 } else { $0 }"),
        Snippet::new("Wait", "Wait[…]", "Wait[$1]$0"),
    ],
};

const TIMES: &[crate::SymbolKind] = &[Parameter, Constant, Local];
