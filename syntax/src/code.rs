//! The kinds of diagnostic.

use crate::Severity;

macro_rules! codes {
    ($($variant:ident = $name:literal, $severity:ident, $meaning:literal;)*) => {
        /// The kind of a diagnostic. Scripts rely on the names, so they never change.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Code { $($variant),* }

        impl Code {
            pub const ALL: &[Code] = &[$(Code::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Code::$variant => $name),* }
            }

            /// When it is given, in Markdown. The manual's table is made from this.
            pub fn meaning(self) -> &'static str {
                match self { $(Code::$variant => $meaning),* }
            }

            pub fn usual_severity(self) -> Severity {
                match self { $(Code::$variant => Severity::$severity),* }
            }
        }
    };
}

codes! {
    SyntaxError = "syntax-error", Error,
        "The text does not follow the grammar. The rest of the file is still checked. A character pasted from \
        a paper is [named](languages.md#files), with a fix";
    UnknownName = "unknown-name", Error,
        "A name, label, function, module, process, channel, type of node or edge, or attribute is not \
        declared. In an annotation, a warning";
    DuplicateName = "duplicate-name", Error,
        "A name is declared, renamed or updated twice, or a renamed module keeps a variable. A warning if \
        IMITATOR allows the repetition";
    TypeError = "type-error", Error,
        "An expression has the wrong type or stands where it may not, a call has the wrong number of \
        arguments, or a definition is circular";
    OutOfRange = "out-of-range", Error,
        "A range is empty, an initial value or a reachable update leaves it, an index is out of bounds, a \
        length of time is negative, a size is too small, or given values break an `#assume`";
    ArithmeticError = "arithmetic-error", Error,
        "A constant, or an expression in a reachable state, has no value: overflow of 32 bits, `mod` by zero, \
        an infinite probability";
    EndlessLoop = "endless-loop", Error,
        "A `while` loop in a reachable program comes back to the same values";
    LimitExceeded = "limit-exceeded", Error,
        "The input is past a [limit](languages.md#limits)";
    NoInitialState = "no-initial-state", Error,
        "No state satisfies the initial condition, no valuation meets the assumptions, graph rules have no \
        `init`, or an automaton has no initial location";
    UnguardedRecursion = "unguarded-recursion", Error,
        "A process calls itself, directly or not, [before any step](pat.md#recursion)";
    MissingInclude = "missing-include", Error,
        "The file that `#include` names cannot be read";
    ErrorInInclude = "error-in-include", Error,
        "On an `#include`: that file, or one that it includes, has an error. The error itself is shown where \
        it is";
    EmptyInterval = "empty-interval", Warning,
        "One weight admits no probability. It can be an error: see below";
    InconsistentDistribution = "inconsistent-distribution", Warning,
        "A command's bounds admit no distribution. It can be an error: see below";
    RoundedProbabilities = "rounded-probabilities", Warning,
        "Constant probabilities sum to nearly 1. The fix writes exact fractions";
    PropertyFails = "property-fails", Warning,
        "A yes-or-no property is false for every valuation, and is not expected to be";
    UnexpectedResult = "unexpected-result", Warning,
        "An answer contradicts its [expectation](testing.md). The fix writes the present answer";
    InvalidAnnotation = "invalid-annotation", Warning,
        "An annotation cannot be read, and is ignored";
    UnknownAction = "unknown-action", Warning,
        "A reward, or a list of controllable actions, names an action that no command has";
    CountMismatch = "count-mismatch", Warning,
        "A count in a `.pimc` heading differs from what is listed, or the size of an array from the number of \
        its initial values";
    InvariantViolation = "invariant-violation", Warning,
        "A reachable step enters a location whose invariant is false, or the initial one is";
    Timelock = "timelock", Warning,
        "An invariant stops time while no command is enabled";
    DeadCommand = "dead-command", Warning,
        "No reachable state [meets a guard](prism.md#guards), or the timing never lets a command fire. A hint if \
        other values of the constants may change that, or if a timed command only lacks a partner or a state";
    DeadRule = "dead-rule", Warning,
        "A graph rule never applies. The message says [why](graphs.md#rules-that-never-apply)";
    OverlappingGuards = "overlapping-guards", Warning,
        "Two commands of one module of a chain [can fire in one reachable state](prism.md#guards), so one is \
        picked at random";
    UnsynchronisedEvent = "unsynchronised-event", Warning,
        "A PAT event has a program, and so [does not synchronise](pat.md#events-with-programs) with the same \
        event across `||`";
    UnusedAction = "unused-action", Warning,
        "An IMITATOR automaton declares an action and has no transition with it, which blocks the action \
        everywhere";
    Uninitialised = "uninitialised", Warning,
        "IMITATOR's `init` leaves a clock or a parameter in use unconstrained, or gives a variable no value. \
        The fix adds `x = 0` or `p >= 0`";
    ConflictingRates = "conflicting-rates", Warning,
        "An IMITATOR clock may have two rates at once. A `stop` counts, or else the first automaton's flow";
    TruncatedDivision = "truncated-division", Warning,
        "`/` between two of IMITATOR's `int`s drops the remainder. The fix writes `int_div`";
    NoEffect = "no-effect", Warning,
        "An expression stands where IMITATOR has a statement, and changes nothing";
    DiffersFromTool = "differs-from-tool", Warning,
        "The language's own tool accepts this and [gives it another meaning](imitator.md#differences-from-imitator)";
    NotPortable = "not-portable", Information,
        "Paramata reads this, but [the language's own tool refuses it](languages.md#portability). The fix rewrites \
        it, if that can be done. A hint, once in a file, for what Paramata adds on purpose";
    LuViolation = "lu-violation", Information,
        "A timing parameter is both a lower and an upper bound. A hint unless \
        [L/U matters](timed-automata.md#timing-parameters) to a question. In PRISM and IMITATOR files the fix \
        splits it in two";
    PartlyExplored = "partly-explored", Information,
        "The budget, or a brief search for faults, ended before all states were seen, so faults may be missed";
    NotExplored = "not-explored", Information,
        "The states cannot be explored whatever the budget, so faults that show only in a state are missed";
    MissingConstant = "missing-constant", Information,
        "Analysis needs a value. The fix [gives all of them one](languages.md#values-for-constants)";
    MissingModel = "missing-model", Information,
        "A property file has no model. The fixes list the candidates. A warning if `@model` names one that \
        cannot be read";
    Deadlock = "deadlock", Hint,
        "Some reachable state has no move";
    OutdatedSyntax = "outdated-syntax", Hint,
        "A [spelling](imitator.md#older-spellings) that IMITATOR has replaced but still reads. The fix writes \
        the present one";
    UnusedName = "unused-name", Hint,
        "Neither the model nor a property file beside it uses a constant, variable, clock, formula, function \
        or channel. Only editors show it, by fading the name";
}
