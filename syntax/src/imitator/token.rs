use crate::parsing::{Kind, tokens};

tokens! {
    #[logos(skip r"[ \t\r\n\f\u{FEFF}]+")]
    fixed {
        Semicolon = ";", Colon = ":", Comma = ",", Dots = "..", Prime = "'", Assign = ":=", Arrow = "<-",
        LeftParen = "(", RightParen = ")", LeftBracket = "[", RightBracket = "]", LeftBrace = "{", RightBrace = "}",
        Equal = "=", NotEqual = "<>", BangEqual = "!=", Less = "<", LessOrEqual = "<=", Greater = ">",
        GreaterOrEqual = ">=", Plus = "+", Minus = "-", Star = "*", Slash = "/",
        And = "&", DoubleAnd = "&&", Or = "|", DoubleOr = "||", Implies = "=>",
        Include = "#include", Synth = "#synth", Witness = "#witness", Exhibit = "#exhibit", Exemplify = "#exemplify",
        Exemplification = "#exemplification",

        Var = "var", Automaton = "automaton", Init = "init", Loc = "loc", Urgent = "urgent", Accepting = "accepting",
        Invariant = "invariant", While = "while", When = "when", Sync = "sync", Do = "do", Goto = "goto",
        Stop = "stop", Flow = "flow", Synclabs = "synclabs", If = "if", Then = "then", Else = "else", End = "end",
        True = "True", False = "False", Not = "not",
        Clock = "clock", Parameter = "parameter", Constant = "constant", Discrete = "discrete",

        // From here to `Name`, a word is a keyword only where the grammar has it, since some version allows it as a name.
        SyntVar = "synt_var", Template = "template", Instantiate = "instantiate", Function = "function", Fn = "fn",
        Begin = "begin", Return = "return", For = "for", From = "from", To = "to", DownTo = "downto", Done = "done",
        Seq = "seq", Wait = "wait", Actions = "actions", Continuous = "continuous", Forall = "forall",
        In = "in", Inside = "inside", Is = "is", Controllable = "controllable", Uncontrollable = "uncontrollable",
        Int = "int", Rational = "rational", Rat = "rat", Bool = "bool", Void = "void", Binary = "binary",
        Array = "array", List = "list", Stack = "stack", Queue = "queue", Action = "action",
        Infinity = "infinity", Inf = "inf",

        // From here on, a word is a keyword only in IMITATOR's properties.
        Property = "property", ProjectResult = "projectresult", WordAnd = "and", WordOr = "or", Exists = "exists",
        Everytime = "everytime", Eventually = "eventually",
        Has = "has", Happened = "happened", Once = "once", Within = "within", Before = "before", Next = "next",
        Always = "always", Sequence = "sequence",
    }
    described {
        #[regex("[A-Za-z][A-Za-z0-9_]*", priority = 1)]
        Name = "a name",
        #[regex(r"[0-9]+|[0-9]*\.[0-9]+")]
        Number = "a number",
        #[regex("0b[01]+")]
        Word = "a binary word",
        #[regex(r#""[^"\r\n]*""#)]
        Quoted = "a path in double quotes",
        #[token("(*", nested_comment)]
        Comment = "a comment",
        Expression = "an expression",
        Operator = "an operator",
        Statement = "an update",
        Type = "a type",
        Section = "a section (such as `var`, `automaton` or `init`)",
        Algorithm = "a property (such as `EF(…)` or `AGnot(…)`)",
        Until = "`U`, `W` or `R`",
    }
}

crate::grammar::usual_marks!();

/// A comment that is never closed makes one invalid token of the rest of the text.
fn nested_comment(lexer: &mut logos::Lexer<'_, Token>) -> bool {
    let (rest, mut depth, mut length) = (lexer.remainder().as_bytes(), 1usize, 0);
    while depth > 0 && length < rest.len() {
        (depth, length) = match rest[length..] {
            [b'(', b'*', ..] => (depth + 1, length + 2),
            [b'*', b')', ..] => (depth - 1, length + 2),
            _ => (depth, length + 1),
        };
    }
    lexer.bump(length);
    depth == 0
}

impl Token {
    pub fn is_name(self) -> bool {
        (Token::SyntVar.index()..=Token::Name.index()).contains(&self.index())
    }

    /// Whether we allow it as a name in a model, and IMITATOR 3.4 does not.
    pub fn is_reserved_in_models(self) -> bool {
        (Token::SyntVar.index()..Token::Property.index()).contains(&self.index())
    }

    pub fn compares(self) -> bool {
        (Token::Equal.index()..=Token::GreaterOrEqual.index()).contains(&self.index())
    }
}
