//! The commands that lead only to what a property forbids. In a correct model they never fire, so that is no news.
//!
//! This is read off the text, from the values that a command's guard and updates leave no doubt about.

use std::collections::{BTreeMap, HashMap, HashSet};

use paramata_engine::model::{
    BinaryOp, Builtin, Cell, Command, Composition, Edge, Expr, Filter, Measure, Model, Origin, PathFormula,
    Query, Script, UnaryOp, Value,
};

use super::Subject;

/// The most commands that are looked at beyond the dead ones, as this runs for each report.
const MAX_WORK: usize = 100_000;
/// The most steps from a command to the forbidden state that they all end in.
const MAX_STEPS: usize = 3;

/// The values of some variables. The locations of automata count as the first ones, before their store.
pub(super) type Known = BTreeMap<usize, Value>;

/// Those of the guards whose commands can fire only in a forbidden state, or on the way to one.
pub(super) fn intended(subject: &Subject, model: &Model, guards: &[Origin]) -> HashSet<Origin> {
    let mut conditions = Vec::new();
    for query in subject.queries() {
        add_forbidden(query, &mut conditions);
    }
    if conditions.is_empty() || guards.is_empty() || model.rewriting.is_some() {
        return HashSet::new();
    }
    let offset = model.modules.len();
    let forbidden = Expr::any(conditions.iter().map(|it| without_scripts(it, offset)));
    let effects = |(module, commands): (usize, &[Command])| {
        let edges = model.automata.as_ref().and_then(|it| it.automata.get(module)).map(|it| &it.edges);
        let effect = |(index, command)| match edges.and_then(|edges| edges.get(index)) {
            Some(edge) => Effect::of_edge(command, edge, module, offset),
            None => Effect::of_command(command),
        };
        commands.iter().enumerate().map(effect).collect()
    };
    let modules: Vec<Vec<Effect>> =
        model.modules.iter().map(|it| &it.commands[..]).enumerate().map(effects).collect();
    let mut search = Search { forbidden, modules: &modules, work: 0 };
    let (guards, mut actions) = (guards.iter().collect::<HashSet<_>>(), HashMap::new());
    let (mut intended, mut others) = (HashSet::new(), HashSet::new());
    for (module, effects) in modules.iter().enumerate() {
        for effect in effects.iter().filter(|it| guards.contains(&it.origin)) {
            let shared = effect.action.filter(|_| model.composition == Composition::AllModules);
            let is_intended = search.is_doomed(module, effect, &Known::new(), MAX_STEPS)
                || shared.is_some_and(|it| *actions.entry(it).or_insert_with(|| search.dooms_a_partner(it)));
            // The instances of a template share their origins.
            if is_intended { &mut intended } else { &mut others }.insert(effect.origin);
        }
    }
    &intended - &others
}

/// Adds the conditions that a query wants never to hold, or only rarely.
fn add_forbidden(query: &Query, all: &mut Vec<Expr>) {
    match query {
        Query::Invariant { safe, .. } => all.push(Expr::unary(UnaryOp::Not, safe.clone())),
        Query::GoodWithoutBad { bad, .. } => all.push(bad.clone()),
        Query::From(_, inner) | Query::Focused(_, inner) => add_forbidden(inner, all),
        Query::Formula(formula) => add_unwanted(formula, true, all),
        _ => {}
    }
}

/// Adds the goals that count against a formula, which `is_wanted` to be true or large, or else false or small.
fn add_unwanted(formula: &Expr, is_wanted: bool, all: &mut Vec<Expr>) {
    use BinaryOp::*;
    match formula {
        Expr::Unary(UnaryOp::Not, inner) => add_unwanted(inner, !is_wanted, all),
        Expr::All(parts) | Expr::Any(parts) => parts.iter().for_each(|it| add_unwanted(it, is_wanted, all)),
        Expr::Binary(Less | LessOrEqual, sides) => add_unwanted(&sides[0], !is_wanted, all),
        Expr::Binary(Greater | GreaterOrEqual, sides) => add_unwanted(&sides[0], is_wanted, all),
        Expr::Measure(measure) => match &**measure {
            Measure::Filter(Filter::ForAll | Filter::State, inner, _) => add_unwanted(inner, is_wanted, all),
            Measure::Probability(_, path) | Measure::Exists(path) | Measure::Always(path) => {
                let (mut path, mut is_wanted) = (path, is_wanted);
                while let PathFormula::Not(inner) = path {
                    (path, is_wanted) = (inner, !is_wanted);
                }
                if let (PathFormula::Until { goal, .. }, false) = (path, is_wanted) {
                    all.push(goal.clone());
                }
            }
            _ => {}
        },
        _ => {}
    }
}

/// The values that a guard requires of single variables.
pub(super) fn equations(guard: &Expr) -> Vec<(usize, Value)> {
    let equation = |conjunct: &Expr| match conjunct {
        Expr::BoolVariable(variable) => Some((*variable, Value::Bool(true))),
        Expr::Unary(UnaryOp::Not, operand) => Some((operand.variable()?, Value::Bool(false))),
        Expr::Binary(BinaryOp::Equal, sides) => {
            [0, 1].into_iter().find_map(|it| Some((sides[it].variable()?, sides[1 - it].value()?.clone())))
        }
        _ => None,
    };
    let conjuncts = if let Expr::All(all) = guard { all } else { std::slice::from_ref(guard) };
    conjuncts.iter().filter_map(equation).collect()
}

/// A command or an edge, over variables alone.
struct Effect {
    origin: Origin,
    action: Option<usize>,
    guard: Expr,
    /// For each branch, the new values of some variables.
    branches: Vec<Vec<(usize, Expr)>>,
}

impl Effect {
    fn of_command(command: &Command) -> Effect {
        let assignments = command.branches.iter().map(|branch| &branch.assignments);
        Effect {
            origin: command.guard_origin,
            action: command.action,
            guard: command.guard.clone(),
            branches: assignments
                .map(|all| all.iter().map(|it| (it.target, it.value.clone())).collect())
                .collect(),
        }
    }

    /// Only the plain assignments of an update are followed.
    fn of_edge(command: &Command, edge: &Edge, automaton: usize, offset: usize) -> Effect {
        let mut assignments = vec![(automaton, Expr::int(edge.target as i32))];
        let mut pending = vec![&edge.update];
        while let Some(statement) = pending.pop() {
            match statement {
                Script::Block(all) => pending.extend(all.iter().rev()),
                Script::Assign(Cell::Store(cell), indices, value, _) if indices.is_empty() => {
                    assignments.push((offset + cell, from_script(value, offset)));
                }
                _ => {}
            }
        }
        let guard = Expr::all([is_at(automaton, edge.source), without_scripts(&command.guard, offset)]);
        Effect { origin: command.guard_origin, action: command.action, guard, branches: vec![assignments] }
    }
}

struct Search<'a> {
    forbidden: Expr,
    modules: &'a [Vec<Effect>],
    work: usize,
}

impl Search<'_> {
    /// Whether a command starts in a forbidden state, or each of its branches ends in one within some steps.
    fn is_doomed(&mut self, module: usize, effect: &Effect, known: &Known, steps: usize) -> bool {
        let before: Known = known.clone().into_iter().chain(equations(&effect.guard)).collect();
        let after = |assignments: &Vec<(usize, Expr)>| {
            let mut after = before.clone();
            for (variable, value) in assignments {
                match given(value, &before) {
                    Expr::Value(value) => after.insert(*variable, value),
                    _ => after.remove(variable),
                };
            }
            after
        };
        given(&self.forbidden, &before) == Expr::TRUE
            || effect.branches.iter().all(|it| self.has_no_way_out(module, &after(it), steps))
    }

    /// Whether a state is forbidden, or the module can go on from it and then only to such states.
    fn has_no_way_out(&mut self, module: usize, known: &Known, steps: usize) -> bool {
        if given(&self.forbidden, known) == Expr::TRUE {
            return true;
        }
        let effects = &self.modules[module];
        self.work += effects.len();
        if steps <= 1 || self.work > MAX_WORK {
            return false;
        }
        let mut next = effects.iter().filter(|it| given(&it.guard, known) != Expr::FALSE).peekable();
        next.peek().is_some() && next.all(|it| self.is_doomed(module, it, known, steps - 1))
    }

    /// Whether some module that takes part in an action, such as an observer, is doomed however it does.
    fn dooms_a_partner(&mut self, action: usize) -> bool {
        let modules = self.modules;
        modules.iter().enumerate().any(|(module, effects)| {
            self.work += effects.len();
            let mut own = effects.iter().filter(|it| it.action == Some(action)).peekable();
            self.work <= MAX_WORK
                && own.peek().is_some()
                && own.all(|it| self.is_doomed(module, it, &Known::new(), MAX_STEPS))
        })
    }
}

/// What is left of an expression with the known values put in.
pub(super) fn given(expr: &Expr, known: &Known) -> Expr {
    expr.replaced(|leaf| {
        leaf.variable().and_then(|it| known.get(&it)).cloned().map_or(leaf.clone(), Expr::Value)
    })
}

fn is_at(automaton: usize, location: usize) -> Expr {
    Expr::binary(BinaryOp::Equal, Expr::IntVariable(automaton), Expr::int(location as i32))
}

/// The store's cells become the variables from `offset` on.
fn without_scripts(expr: &Expr, offset: usize) -> Expr {
    expr.replaced(
        |leaf| if let Expr::Script(script) = leaf { from_script(script, offset) } else { leaf.clone() },
    )
}

/// What is more than logic and arithmetic stays a script, whose value is never known.
fn from_script(script: &Script, offset: usize) -> Expr {
    let part = |it: &Script| from_script(it, offset);
    match script {
        Script::Datum(datum) if let Some(value) = datum.to_value() => Expr::Value(value),
        Script::Read(Cell::Store(cell)) => Expr::IntVariable(offset + cell),
        Script::IsAt(automaton, location) => is_at(*automaton, *location),
        Script::Binary(op, sides, _) => Expr::binary(*op, part(&sides[0]), part(&sides[1])),
        Script::Builtin(Builtin::Not, operands, _) if let [only] = &operands[..] => {
            Expr::unary(UnaryOp::Not, part(only))
        }
        Script::All(all) => Expr::all(all.iter().map(part)),
        Script::Any(all) => Expr::any(all.iter().map(part)),
        _ => Expr::Script(script.clone().into()),
    }
}
