use crate::parsing::{Kind, tokens};

tokens! {
    #[logos(skip r"[ \t\r\n\f\u{FEFF}]+")]
    fixed {
        Semicolon = ";", Arrow = "->", Colon = ":", Comma = ",", Dots = "..",
        LeftParen = "(", RightParen = ")", LeftBracket = "[", RightBracket = "]", LeftBrace = "{", RightBrace = "}",
        Not = "!", And = "&", Or = "|", Implies = "=>", Iff = "<=>", Question = "?",
        Equal = "=", NotEqual = "!=", Less = "<", LessOrEqual = "<=", Greater = ">", GreaterOrEqual = ">=",
        Plus = "+", Minus = "-", Star = "*", Slash = "/", Caret = "^", Dot = ".", Assign = ":=",

        Dtmc = "dtmc", Probabilistic = "probabilistic", Mdp = "mdp", Nondeterministic = "nondeterministic",
        Ctmc = "ctmc", Stochastic = "stochastic", Pta = "pta", Pomdp = "pomdp", Popta = "popta",
        Const = "const", Rate = "rate", Prob = "prob", Formula = "formula", Label = "label", Global = "global",
        Int = "int", Double = "double", Bool = "bool", Clock = "clock",
        Module = "module", EndModule = "endmodule", Invariant = "invariant", EndInvariant = "endinvariant",
        Rewards = "rewards", EndRewards = "endrewards", Init = "init", EndInit = "endinit",
        System = "system", EndSystem = "endsystem",
        Observable = "observable", Observables = "observables", EndObservables = "endobservables",
        True = "true", False = "false", Min = "min", Max = "max", Func = "func", Filter = "filter",
        A = "A", C = "C", E = "E", F = "F", G = "G", I = "I", P = "P", R = "R", S = "S", U = "U", W = "W", X = "X",
    }
    described {
        #[regex("[A-Za-z_][A-Za-z0-9_]*", priority = 1)]
        Name = "a name",
        #[regex("[A-Za-z_][A-Za-z0-9_]*'")]
        Primed = "a variable with a prime (as in `x'`)",
        #[regex("P(min|max)(min|max)?")]
        OptimalP = "`Pmin` or `Pmax`",
        #[regex("R(min|max)(min|max)?")]
        OptimalR = "`Rmin` or `Rmax`",
        #[regex("[0-9]+")]
        Integer = "an integer",
        #[regex(r"[0-9]*\.[0-9]+([eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+")]
        Decimal = "a number",
        #[regex(r#""[^"\r\n]*""#)]
        Quoted = "a name in double quotes",
        #[regex(r"//[^\r\n]*", allow_greedy = true)]
        Comment = "a comment",
        Expression = "an expression",
        Operator = "an operator",
        Declaration = "a declaration (such as `const`, `formula` or `module`)",
        Member = "a variable or a command",
        Update = "an update (such as `(x'=1)` or `true`)",
        Property = "a property",
        Threshold = "`=?` or a bound (such as `>=0.9`)",
        RewardItem = "a reward (such as `x=1 : 2;`)",

        // Words of graph rules. To the lexer they are names, as they are in PRISM.
        Node = "`node`", Edge = "`edge`", Rule = "`rule`", Check = "`check`", Match = "`match`", Branch = "`branch`",
        Create = "`create`", Delete = "`delete`", Reset = "`reset`",
        Priority = "`priority`", Where = "`where`", Then = "`then`",
        GraphDeclaration = "a declaration (such as `node`, `edge` or `rule`)",
        Attribute = "an attribute (such as `x : int;`)",
        Element = "a node (such as `a : Agent`) or an edge (such as `a -next-> b`)",
        Edit = "an edit (`create`, `delete`, `reset`, or such as `a.x := 1`)",
    }
}

crate::grammar::usual_marks!();

impl Token {
    pub fn is_model_type(self) -> bool {
        use Token::*;
        matches!(
            self,
            Dtmc | Probabilistic | Mdp | Nondeterministic | Ctmc | Stochastic | Pta | Pomdp | Popta
        )
    }

    /// Whether a top-level declaration of a model can start with this.
    pub fn starts_declaration(self) -> bool {
        use Token::*;
        self.is_model_type()
            || matches!(
                self,
                Const | Rate | Prob | Formula | Label | Global | Module | Rewards | Init | System
            )
            || matches!(self, Observable | Observables)
    }

    /// How a keyword is written.
    pub fn word(self) -> &'static str {
        self.description().trim_matches('`')
    }

    /// Whether this is a word that only graph rules reserve.
    pub fn is_of_graphs(self) -> bool {
        use Token::*;
        matches!(self, Node | Edge | Rule | Check | Match | Branch | Create | Delete | Reset)
    }

    pub fn ends_block(self) -> bool {
        use Token::*;
        matches!(self, EndModule | EndInvariant | EndRewards | EndInit | EndSystem | EndObservables)
    }
}
