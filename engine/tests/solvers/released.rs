//! A program written against the first release. It must compile and pass unchanged, so it is only ever added to.

use std::cmp::Ordering;
use std::sync::Arc;

use paramata_engine::model::*;
use paramata_engine::*;

/// Builds each struct with a whole literal, from values of the released types.
macro_rules! whole_structs {
    ($($name:ident { $($field:ident: $ty:ty),* $(,)? })*) => {
        $(const _: fn(($($ty,)*)) -> $name = |($($field,)*)| $name { $($field),* };)*
    };
}

/// Matches each enum without a wildcard, and takes its fields as the released types.
macro_rules! whole_enums {
    ($($name:ident {
        $($variant:ident $(($($part:ident: $of:ty),*))? $({ $($field:ident: $ty:ty),* })?),* $(,)?
    })*) => {
        $(const _: fn($name) = |value| match value {
            $($name::$variant $(($($part),*))? $({ $($field),* })? => {
                $($(let _: $of = $part;)*)?
                $($(let _: $ty = $field;)*)?
            })*
        };)*
    };
}

whole_structs! {
    Automata {
        automata: Vec<Automaton>, store: Vec<(String, Datum)>, functions: Vec<Function>, start: Vec<Expr>,
    }
    Automaton { locations: Vec<Location>, initial: usize, edges: Vec<Edge> }
    Location { name: String, invariant: (Expr, Origin), is_urgent: bool, rates: Vec<(usize, Rational)> }
    Edge { source: usize, target: usize, update: Script }
    Optimum { scheduler: Option<Direction>, intervals: Option<Direction> }
    Reward { action: Option<String>, guard: Expr, value: Expr }
    Model {
        kind: ModelKind, rounding: Rounding, parameters: Vec<Parameter>, assumptions: Vec<Expr>,
        variables: Vec<Variable>, clocks: Vec<String>, actions: Vec<String>, modules: Vec<Module>,
        composition: Composition, initial: Initial, processes: Option<Processes>,
        rewriting: Option<Rewriting>, automata: Option<Automata>,
    }
    Parameter {
        name: String, kind: ParameterKind, low: Option<End>, high: Option<End>,
        declared_role: Option<Role>, origin: Origin,
    }
    End { value: Rational, included: bool }
    Variable { name: String, ty: VariableType }
    Module { name: String, invariant: Option<(Expr, Origin)>, commands: Vec<Command> }
    Command {
        action: Option<usize>, guard: Expr, branches: Vec<Branch>, guard_origin: Origin, origin: Origin,
    }
    Branch { weight: Weight, assignments: Vec<Assignment>, resets: Vec<Assignment>, origin: Origin }
    Assignment { target: usize, value: Expr, origin: Origin }
    Processes {
        parts: Vec<(Process, Origin)>, definitions: Vec<Definition>, events: Vec<String>,
        channels: Vec<Channel>, starts: Vec<Start>,
    }
    Definition { name: String, arity: usize, slots: usize, body: ProcessId, alphabet: Option<Vec<Events>> }
    Start { definition: usize, arguments: Vec<i32> }
    Channel { name: String, count: Option<usize>, capacity: usize }
    Event { name: usize, values: Vec<Term> }
    Events { indices: Vec<Index>, event: Event }
    Index { slot: usize, ranges: Vec<[Term; 2]> }
    Duration { term: Term, origin: Origin }
    Place { is_local: bool, first: usize, index: Option<(Box<Term>, usize)>, origin: Origin }
    ChannelChoice { channel: usize, index: Term, origin: Origin }
    Focus {
        shown: Option<Vec<usize>>, optimum: Option<(usize, Direction)>, is_witness: bool,
        sides: Vec<(usize, Rational, Rational)>,
    }
    Horizon { limit: Expr, included: bool }
    Rewriting { node_types: Vec<NodeType>, edge_types: Vec<String>, initial: Edit, rules: Vec<Rule> }
    NodeType { name: String, attributes: Vec<(String, AttributeType)> }
    Pattern { nodes: Vec<(usize, String)>, edges: Vec<Link> }
    Link { source: usize, ty: usize, target: usize }
    Rule { priority: u32, pattern: Pattern, edits: Vec<Edit> }
    Edit {
        name: String, deleted_nodes: Vec<usize>, deleted_edges: Vec<usize>, created: Pattern,
        updates: Vec<Update>, resets: Vec<Attribute>,
    }
    Update { target: Attribute, value: Expr, origin: Origin }
    Attribute { slot: usize, index: usize }
    Function { name: String, body: Script }
    Induced { model: Model, locations: Vec<String>, formulas: Vec<Result<Expr, Status>>, time_scale: Int }
}

whole_enums! {
    Stop { Time, Memory, Cancelled }
    Value { Bool(a: bool), Int(a: i32), Real(a: Rational), NotFinite(a: Ordering) }
    Expr {
        Value(a: Value), IntVariable(a: usize), BoolVariable(a: usize), Clock(a: usize),
        Parameter(a: usize), Deadlock, Unary(a: UnaryOp, b: Arc<Expr>),
        Binary(a: BinaryOp, b: Arc<[Expr; 2]>), Timing(a: Origin, b: BinaryOp, c: Arc<[Expr; 2]>),
        All(a: Arc<[Expr]>), Any(a: Arc<[Expr]>), Conditional(a: Arc<[Expr; 3]>), Measure(a: Arc<Measure>),
        Holds(a: Arc<Term>), Graph(a: Arc<Probe>), Script(a: Arc<Script>),
    }
    UnaryOp { Not, Negate, Floor, Ceil, Round, ToReal }
    BinaryOp {
        Add, Subtract, Multiply, Divide, Power, Modulo, Log, Min, Max, Equal, NotEqual, Less, LessOrEqual,
        Greater, GreaterOrEqual,
    }
    Direction { Min, Max }
    ModelKind { Chain, DecisionProcess, ContinuousChain, TimedAutomaton }
    Rounding { Exact, Tolerant }
    Role { Lower, Upper, Both, Unused }
    ParameterKind { Probability, Timing }
    VariableType { Bool, Range(a: i32, b: i32) }
    Initial { State(a: Vec<i32>), Satisfying(a: Expr, b: Origin) }
    Weight { Exactly(a: Expr), Between(a: Expr, b: Expr) }
    Composition {
        AllModules, Module(a: usize), Synchronised(a: Vec<Composition>), Interleaved(a: Vec<Composition>),
        SynchronisedOn(a: Vec<usize>, b: Box<[Composition; 2]>),
        Hidden(a: Vec<usize>, b: Box<Composition>), Renamed(a: Vec<(usize, usize)>, b: Box<Composition>),
    }
    Field { Bind(a: usize), Match(a: Term) }
    AttributeType { Int, Bool, Clock }
    Probe { Attribute(a: Attribute), Exists(a: Pattern, b: Expr), Count(a: Pattern, b: Expr) }
    Builtin {
        Not, Negate, ToRational, ToIntegers, Quotient, Remainder, Power, And, Or, Xor, ShiftLeft,
        ShiftRight, FillLeft, FillRight, Sequence, Append, Prepend, Contains, Length, IsEmpty, First, Last,
        Rest, Reverse,
    }
    Cell { Store(a: usize), Local(a: usize) }
    Alteration { Push(a: Box<Script>), PopFirst, PopLast, Clear }
    ScriptError {
        Stopped(a: Stop), Arithmetic(a: Origin, b: EvaluationError),
        OutOfBounds(a: Origin, b: i32, c: usize), EndlessLoop(a: Origin),
    }
    Status { Complete, Partial(a: Stop), Unsupported(a: String) }
    Problem {
        NoDistribution { flaw: Flaw, fate: Fate, reached: Option<Reached> },
        Rounded { sum: Rational, meant: Vec<(Origin, Rational)> },
        OutOfRange { variable: usize, value: i32 }, OutOfBounds { index: i32, length: usize }, EndlessLoop,
        NegativeTime(a: Rational), Arithmetic(a: EvaluationError), NoInitialState,
        Deadlock(a: Option<usize>), MixedRoles { parameter: usize },
        InvariantViolation { invariant: Origin, target: Option<String> }, Timelock, NeverFires,
        NeverApplies(a: Hindrance), BrokenStart,
    }
    Hindrance { NoMatch, Condition, Dangling, Clocks, Invariant, Outranked }
    Flaw {
        NoBranches, EmptyInterval { lower: String, upper: String },
        Sum { terms: Vec<String>, total: String, too_large: bool, plain: bool },
        Contradiction(a: Vec<String>), Conflict(a: String),
    }
    Fate {
        Unknown, Unreachable,
        Avoided { state: String, branch: Origin, target: String, constraint: Option<String> },
        Disabled { valuation: Vec<Rational>, constraint: Option<String> },
        Fatal { valuation: Vec<Rational> }, Overshadowed,
    }
    Compulsion { AtLeast(a: Rational), NoAlternative }
    Remark { Tightened(a: Rational, b: Rational), Needs(a: String) }
}

#[test]
fn a_model_that_is_built_in_code_is_inspected_answered_and_drawn() {
    let tenths = |count: i32| Expr::Value(Value::Real(Rational::new(count, 10)));
    let branch = |lower, upper, next| Branch {
        weight: Weight::Between(lower, upper),
        assignments: vec![Assignment { target: 0, value: Expr::Value(Value::Bool(next)), origin: Origin(2) }],
        resets: Vec::new(),
        origin: Origin(1),
    };
    let command = Command {
        action: None,
        guard: Expr::TRUE,
        branches: vec![branch(tenths(0), Expr::Parameter(0), true), branch(tenths(0), tenths(4), false)],
        guard_origin: Origin(0),
        origin: Origin(0),
    };
    let model = Arc::new(Model {
        kind: ModelKind::Chain,
        parameters: vec![Parameter::new("p", ParameterKind::Probability)],
        variables: vec![Variable { name: "done".to_owned(), ty: VariableType::Bool }],
        modules: vec![Module { name: "m".to_owned(), invariant: None, commands: vec![command] }],
        initial: Initial::State(vec![0]),
        ..Model::default()
    });
    let minute = std::time::Duration::from_secs(60);
    let whole =
        Budget::unlimited().with_time(minute).with_memory(1 << 30).with_cancellation(Cancellation::default());
    let budget = &whole.time_share(90).brief(minute, 90).memory_share(90).beside(1);
    assert_eq!(
        [budget.poll(), budget.poll_holding(1), budget.admit(1 << 30)],
        [Ok(()), Ok(()), Err(Stop::Memory)]
    );

    assert_eq!(budget.extended(minute).admit(1 << 30), Ok(()));

    let inspection = inspect(&model, budget);
    let mut analysis = Analysis::new(model.clone(), budget);
    assert_eq!((analysis.states(), analysis.stop()), (Some(2), None));
    assert!(analysis.bytes() > 0 && analysis.findings(&inspection.findings, budget).is_empty());
    assert_eq!(analysis.consistency(budget).inner.to_string(), "p >= 0.6");
    assert_eq!(analysis.consistency_for(1, budget).status, Status::Complete);

    let reach = Query::Reach { through: Expr::TRUE, goal: Expr::BoolVariable(0), within: None };
    let answer = analysis.answer_with(&reach, Options::default(), budget);
    assert_eq!(answer.inner, analysis.answer(&reach, budget).outer);
    let witness: Vec<Rational> = answer.witness.clone().unwrap();
    assert!(answer.status == Status::Complete && answer.inner.contains(&witness) && !answer.inner.is_empty());
    assert_eq!(answer.inner.boxes(&model.parameters).len(), 1);
    assert!(analysis.implementation(&witness, budget).unwrap().is_some());
    assert_eq!(sketch(model.clone(), None, 10, budget).unwrap().states.len(), 2);
    assert_eq!(state_graph(model, 10, budget).unwrap().1.len(), 2);
}
