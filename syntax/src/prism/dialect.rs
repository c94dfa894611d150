//! PRISM, its properties and graph rules, for editor features.

use super::token::Token;
use crate::SymbolKind::*;
use crate::editing::{Dialect, Layout, Owner, Place, Snippet, Wanted, lex};

const ACTIONS: Wanted = Wanted::any(&[Action]);
const MODULES: Wanted = Wanted::any(&[Module]);
const REWARDS: Wanted = Wanted::any(&[Rewards]);
const FUNCTIONS: &[&str] = &[
    "min(a, b, …)",
    "max(a, b, …)",
    "floor(x)",
    "ceil(x)",
    "round(x)",
    "pow(base, exponent)",
    "mod(dividend, divisor)",
    "log(x, base)",
];
const FILTERS: (&[&str], &[&str]) =
    (&["filter", "("], &["min", "max", "sum", "avg", "count", "first", "forall", "exists", "state"]);
/// The tokens with several spellings, each by how its description starts.
pub(crate) const OPTIMA: [(&str, [&str; 6]); 2] = [
    ("`Pmin`", ["Pmax", "Pmin", "Pmaxmax", "Pmaxmin", "Pminmax", "Pminmin"]),
    ("`Rmin`", ["Rmax", "Rmin", "Rmaxmax", "Rmaxmin", "Rminmax", "Rminmin"]),
];
/// What starts a declaration in a property file, and so has no place in `@check`.
pub(crate) const DECLARATIONS: [&str; 4] = ["const", "rate", "prob", "label"];
const CONSTANT: Snippet = Snippet::new("const", "const …", "const ${1:double} ${2:name} = $0;");
const LABEL: Snippet = Snippet::new("label", "label …", "label \"${1:name}\" = $0;");
const PROBABILITY: Snippet = Snippet::new("P", "Pmax=? [ F … ]", "P${1:max}=? [ F $0 ]");
const REWARD: Snippet = Snippet::new("R", "R{\"…\"}max=? [ F … ]", "R{\"$1\"}${2:max}=? [ F $0 ]");
const REACHES: Snippet = Snippet::new("E", "E [ F … ]", "E [ F $0 ]");
const ALWAYS: Snippet = Snippet::new("A", "A [ G … ]", "A [ G $0 ]");

pub(crate) const MODELS: Dialect = Dialect {
    lex: lex::<Token>,
    comment: ["//", ""],
    annotations: &["@const", "@param", "@check", "@synthesize", "@expect"],
    layout: Layout {
        indents: true,
        blocks: &[
            ["module", "endmodule"],
            ["invariant", "endinvariant"],
            ["rewards", "endrewards"],
            ["init", "endinit"],
            ["system", "endsystem"],
            ["observables", "endobservables"],
        ],
        flat: &["endinvariant", "endinit", "endsystem", "endobservables"],
        starters: &[],
        spaced: &["->", "&", "=>", "<=>"],
        pads_brackets: false,
    },
    places: &[
        Place(&["module", "_", "="], MODULES),
        Place(&["system"], MODULES),
        Place(&["|", "|"], MODULES),
        Place(&[";", "["], ACTIONS),
        Place(&["module", "_", "["], ACTIONS),
        Place(&["endinvariant", "["], ACTIONS),
        Place(&["rewards", "["], ACTIONS),
        Place(&["rewards", "_", "["], ACTIONS),
        Place(&["=", "_", "["], Wanted::any(&[Variable, Clock, Constant, Parameter, Action])),
        Place(&["observables"], Wanted::any(&[Variable, Clock])),
        Place(&["label"], Wanted::NEW),
        Place(&["rewards"], Wanted::NEW),
    ],
    values: &[Variable, Clock, Constant, Parameter, Formula],
    operands: &["true", "false"],
    words: &[(&["<start>"], &["dtmc", "mdp", "pta", "ctmc"]), FILTERS],
    functions: FUNCTIONS,
    snippets: &[
        CONSTANT,
        LABEL,
        PROBABILITY,
        REWARD,
        REACHES,
        ALWAYS,
        Snippet::new("module", "module …", "module ${1:name}\n\t${2:s} : [0..${3:1}];\n\t$0\nendmodule"),
        Snippet::new("rewards", "rewards …", "rewards \"${1:name}\"\n\t${2:true} : ${3:1};\nendrewards"),
        Snippet::new("invariant", "invariant …", "invariant\n\t$0\nendinvariant"),
        Snippet::new("invariant", "command", "[$1] ${2:true} -> (${3:s}'=$0);"),
        Snippet::new(
            "invariant",
            "command with intervals",
            "[$1] ${2:true} -> [${3:0.4}, ${4:0.6}] : (${5:s}'=$6) + [${7:0.4}, ${8:0.6}] : ($5'=$0);",
        ),
    ],
};

pub(crate) const PROPERTIES: Dialect = Dialect {
    annotations: &["@const", "@param", "@model", "@synthesize", "@expect"],
    layout: Layout { blocks: &[], pads_brackets: true, ..MODELS.layout },
    places: &[
        Place(&["R", "{"], REWARDS),
        Place(&["Rmin", "{"], REWARDS),
        Place(&["Rmax", "{"], REWARDS),
        Place(&["Rminmin", "{"], REWARDS),
        Place(&["Rminmax", "{"], REWARDS),
        Place(&["Rmaxmin", "{"], REWARDS),
        Place(&["Rmaxmax", "{"], REWARDS),
        Place(&["}", "/", "{"], REWARDS),
        Place(&["label"], Wanted::NEW),
    ],
    words: &[FILTERS],
    ..MODELS
};

pub(crate) const GRAPHS: Dialect = Dialect {
    layout: Layout {
        blocks: &[],
        spaced: &["&", "|", "=>", "<=>", ":="],
        pads_brackets: true,
        ..MODELS.layout
    },
    places: &[
        Place(&["_", "."], Wanted { kinds: &[Attribute], owner: Owner::Named(2) }),
        Place(&[":", "_", "{"], Wanted { kinds: &[Attribute], owner: Owner::Named(2) }),
        Place(&["branch", "_", ":"], Wanted::any(&[Constant, Parameter, Formula])),
        Place(&["_", ":"], Wanted::any(&[NodeType])),
        Place(&["edge", "_", ":", "_", "->"], Wanted::any(&[NodeType])),
        Place(&[",", "_", "-"], Wanted::any(&[EdgeType])),
        Place(&[":", "_", "-"], Wanted::any(&[EdgeType])),
        Place(&["->", "_", "-"], Wanted::any(&[EdgeType])),
        Place(&["create", "_", "-"], Wanted::any(&[EdgeType])),
        Place(&["->"], Wanted::any(&[Local])),
        Place(&["delete"], Wanted::any(&[Local])),
        Place(&["reset"], Wanted::any(&[Local])),
        Place(&["label"], Wanted::NEW),
    ],
    values: &[Local, Constant, Parameter, Formula],
    operands: &["true", "false", "exists", "forall", "count"],
    words: &[],
    snippets: &[
        CONSTANT,
        LABEL,
        PROBABILITY,
        REACHES,
        ALWAYS,
        Snippet::new("node", "node …", "node ${1:Name} { ${2:name} : ${3:int}; }"),
        Snippet::new("edge", "edge …", "edge ${1:name} : $2 -> $0;"),
        Snippet::new("rule", "rule …", "rule ${1:name} {\n\tmatch $2;\n\tbranch ${3:done} { $0 }\n}"),
        Snippet::new("branch", "branch …", "branch ${1:name} : [${2:0.4}, ${3:0.6}] { $0 }"),
    ],
    ..MODELS
};
