//! Random rules on graphs of at most three nodes and three edges, and their text.
//!
//! Each node has a type `T0` or `T1`, a value `v` of 0 or 1, and a clock. The type of an edge follows from its ends.

use std::fmt::{self, Display, Formatter};

use fastrand::Rng;

pub const MAX_ELEMENTS: usize = 3;
pub const MAX_CONSTANT: u8 = 2;

pub struct System {
    pub initial: Edit,
    pub rules: Vec<Rule>,
    /// The clock of a node with this type and this value stays at or below this limit.
    pub deadline: (u8, u8, u8),
    pub goals: Vec<Condition>,
}

/// Edges number their ends among the nodes in scope, of which these come last.
#[derive(Default)]
pub struct Pattern {
    pub nodes: Vec<u8>,
    pub edges: Vec<(usize, usize)>,
}

pub enum Condition {
    Value(usize, u8),
    Clock(usize, &'static str, u8),
    Exists(bool, Pattern, Vec<Condition>),
}

pub struct Rule {
    pub priority: u8,
    pub pattern: Pattern,
    pub guard: Vec<Condition>,
    pub branches: Vec<Edit>,
}

#[derive(Default)]
pub struct Edit {
    pub deleted_node: Option<usize>,
    pub deleted_edges: Vec<usize>,
    pub created: Pattern,
    /// The first node gets the opposite of the value that the second had.
    pub flipped: Option<(usize, usize)>,
    pub resets: Vec<usize>,
}

fn pattern(random: &mut Rng, outer: usize, nodes: usize, edges: usize) -> Pattern {
    let edges = (0..edges).map(|_| (random.usize(..outer + nodes), random.usize(..outer + nodes))).collect();
    Pattern { nodes: (0..nodes).map(|_| u8::from(random.u8(..4) == 0)).collect(), edges }
}

fn conditions(random: &mut Rng, scope: usize, has_clocks: bool, depth: usize) -> Vec<Condition> {
    let condition = |random: &mut Rng| match random.u8(..5) {
        0 | 1 if has_clocks => {
            let operator = ["<", "<=", "=", ">=", ">=", ">"][random.usize(..6)];
            Condition::Clock(random.usize(..scope), operator, random.u8(..=MAX_CONSTANT))
        }
        2 if depth > 0 => {
            let nodes = random.usize(..2);
            let edges = random.usize(1 - nodes..2);
            let inner = pattern(random, scope, nodes, edges);
            Condition::Exists(
                random.u8(..3) == 0,
                inner,
                conditions(random, scope + nodes, has_clocks, depth - 1),
            )
        }
        _ => Condition::Value(random.usize(..scope), u8::from(random.u8(..3) == 0)),
    };
    (0..random.usize(..3)).map(|_| condition(random)).collect()
}

fn edit(random: &mut Rng, matched: &Pattern) -> Edit {
    let scope = matched.nodes.len();
    let deleted_node = (random.u8(..5) == 0).then(|| random.usize(..scope));
    let is_kept = |node: &usize| Some(*node) != deleted_node;
    let (nodes, edges) = (usize::from(random.u8(..3) == 0), random.usize(..2));
    let mut created = pattern(random, scope, nodes, edges);
    created.edges.retain(|(source, target)| is_kept(source) && is_kept(target));
    Edit {
        deleted_node,
        deleted_edges: (0..matched.edges.len()).filter(|_| random.u8(..3) > 0).collect(),
        created,
        flipped: Some((random.usize(..scope + nodes), random.usize(..scope)))
            .filter(|it| is_kept(&it.0) && random.bool()),
        resets: (0..scope).filter(|node| is_kept(node) && random.bool()).collect(),
    }
}

impl System {
    pub fn random(seed: u64) -> System {
        let random = &mut Rng::with_seed(seed);
        let some_pattern = |random: &mut Rng, least: usize| {
            let (nodes, edges) = (random.usize(least..least + 2), usize::from(random.u8(..3) == 0));
            pattern(random, 0, nodes, edges)
        };
        let rule = |random: &mut Rng| {
            let pattern = some_pattern(random, 1);
            let guard = conditions(random, pattern.nodes.len(), true, 2);
            let branches = (0..random.usize(1..3)).map(|_| edit(random, &pattern)).collect();
            Rule { priority: random.u8(..5).saturating_sub(2), pattern, guard, branches }
        };
        let goal = |random: &mut Rng| {
            let pattern = some_pattern(random, 1);
            let conditions = conditions(random, pattern.nodes.len(), false, 1);
            Condition::Exists(random.u8(..4) > 0, pattern, conditions)
        };
        System {
            initial: Edit { created: some_pattern(random, 2), ..Edit::default() },
            rules: (0..random.usize(3..6)).map(|_| rule(random)).collect(),
            deadline: (random.u8(..2), random.u8(..2), random.u8(..=MAX_CONSTANT)),
            goals: (0..4).map(|_| goal(random)).collect(),
        }
    }
}

/// Adds the pattern's nodes to the scope. Its edges get names if they are those of a rule.
fn show_pattern(pattern: &Pattern, scope: &mut Vec<u8>, names_edges: bool) -> String {
    let mut items: Vec<String> =
        (scope.len()..).zip(&pattern.nodes).map(|(slot, ty)| format!("n{slot} : T{ty}")).collect();
    scope.extend(&pattern.nodes);
    for (index, (source, target)) in pattern.edges.iter().enumerate() {
        let name = if names_edges { format!("l{index} : ") } else { String::new() };
        items.push(format!("{name}n{source} -e{}{}-> n{target}", scope[*source], scope[*target]));
    }
    items.join(", ")
}

fn show_conditions(conditions: &[Condition], scope: &[u8]) -> String {
    let show = |condition: &Condition| match condition {
        Condition::Value(node, value) => format!(" & n{node}.v = {value}"),
        Condition::Clock(node, operator, limit) => format!(" & n{node}.c {operator} {limit}"),
        Condition::Exists(holds, pattern, inner) => {
            let mut scope = scope.to_vec();
            let (pattern, inner) = (show_pattern(pattern, &mut scope, false), show_conditions(inner, &scope));
            match holds {
                true => format!(" & exists {{ {pattern} where {inner} }}"),
                false => format!(" & forall {{ {pattern} then !({inner}) }}"),
            }
        }
    };
    conditions.iter().map(show).fold("true".to_owned(), |all, it| all + &it)
}

fn show_edit(edit: &Edit, scope: &[u8]) -> String {
    let created = Some(show_pattern(&edit.created, &mut scope.to_vec(), false)).filter(|it| !it.is_empty());
    (created.map(|it| format!("create {it}; ")).into_iter())
        .chain(edit.deleted_node.map(|node| format!("delete n{node}; ")))
        .chain(edit.deleted_edges.iter().map(|edge| format!("delete l{edge}; ")))
        .chain(edit.flipped.map(|(target, source)| format!("n{target}.v := 1 - n{source}.v; ")))
        .chain(edit.resets.iter().map(|node| format!("reset n{node}.c; ")))
        .collect()
}

impl Display for System {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let mut edges = Vec::new();
        for a in 0..2 {
            writeln!(
                out,
                "node T{a} {{ v : int; c : clock; }} edge e{a}0 : T{a} -> T0; edge e{a}1 : T{a} -> T1;"
            )?;
            edges.push(format!("count {{ a : T{a}, a -e{a}{a}-> a }}"));
            edges.extend((0..2).map(|b| format!("count {{ a : T{a}, b : T{b}, a -e{a}{b}-> b }}")));
        }
        writeln!(out, "invariant count {{ a : T0 }} + count {{ a : T1 }} <= {MAX_ELEMENTS};")?;
        writeln!(out, "invariant {} <= {MAX_ELEMENTS};", edges.join(" + "))?;
        let (ty, value, limit) = self.deadline;
        writeln!(out, "invariant forall {{ a : T{ty} {{ v = {value} }} then a.c <= {limit} }};")?;
        writeln!(out, "init {};", show_pattern(&self.initial.created, &mut Vec::new(), false))?;
        for (index, rule) in self.rules.iter().enumerate() {
            let mut scope = Vec::new();
            let pattern = show_pattern(&rule.pattern, &mut scope, true);
            writeln!(out, "rule r{index} priority {} {{ match {pattern};", rule.priority)?;
            writeln!(out, "  where {};", show_conditions(&rule.guard, &scope))?;
            for (position, edit) in rule.branches.iter().enumerate() {
                writeln!(
                    out,
                    "  branch b{position} : 1/{} {{ {}}}",
                    rule.branches.len(),
                    show_edit(edit, &scope)
                )?;
            }
            writeln!(out, "}}")?;
        }
        self.goals
            .chunks(1)
            .try_for_each(|goal| writeln!(out, "check E [ F {} ];", show_conditions(goal, &[])))
    }
}
