//! A timed system as one module of guarded commands: Definition 10 of "Interval Probabilistic Timed Graph
//! Transformation Systems" by Maximova, Schneider and Giese.

use std::sync::Arc;

use paramata_model::*;
use paramata_sets::{Constraint, Linear};
use rustc_hash::FxHashSet;

use super::comparison::{Comparison, common_scale, time};
use super::unfolding::{Registers, Step, Unfolding, Used};
use super::{PARAMETRIC_NODES, Timed};
use crate::Status;
use crate::answer::{Halt, unsupported};
use crate::check::FAULTY;
use crate::explore::{Atom, Location};
use crate::numbered::{self, branch, command, is_state, numbered, to_expr};
use crate::parameters::{SetId, substitute};
use crate::system::{Flow, ShapeId};

/// A timed automaton with one variable, which numbers its locations, and the same runs as another model.
#[derive(Clone, Debug)]
pub struct Induced {
    /// The automaton. It keeps the intervals and the parameters.
    pub model: Model,
    /// What each location stands for. Several may stand for the same, with their clocks in other places.
    pub locations: Vec<String>,
    /// For each formula, one with the same value in the automaton, or why there is none.
    pub formulas: Vec<Result<Expr, Status>>,
    /// The factor on all times, in the formulas too, that makes them whole.
    pub time_scale: Int,
}

pub fn induced(timed: &mut Timed, formulas: &[Expr], limit: usize, budget: &Budget) -> Result<Induced, Halt> {
    let used = used(timed, limit, budget)?;
    let is_plain = |location: &Location| *timed.automaton.flow(*location) == Flow::default();
    if timed.automaton.system.start().is_some() || !used.keys().all(is_plain) {
        return Err(unsupported("the clocks do not all start at 0 and run at the rate 1"));
    }
    let unfolding = Unfolding::new(&timed.automaton, &used, budget)?;
    if unfolding.states.len() > limit {
        return Err(too_many(limit));
    }
    let (mut invariants, mut guards) = (Vec::new(), Vec::new());
    for (location, registers) in &unfolding.states {
        invariants.push(comparisons(timed, timed.automaton.known(*location).0.invariant.clone(), registers)?);
    }
    for step in &unfolding.steps {
        let (location, registers) = &unfolding.states[step.source];
        let (data, exits) = timed.automaton.known(*location);
        let own =
            exits.transitions[step.transition].guard.iter().filter(|atom| !data.invariant.contains(atom));
        guards.push(comparisons(timed, own.copied().collect(), registers)?);
    }

    let mut horizons = Vec::new();
    formulas.iter().for_each(|formula| add_horizons(formula, &mut horizons));
    let limits = invariants.iter().chain(&guards).flatten().map(|it| it.limit.clone());
    let resets = unfolding.steps.iter().flat_map(|it| &it.outcomes).flatten().flat_map(|(_, resets)| resets);
    let scale = common_scale(limits.chain(resets.map(|(_, value)| value.clone())).chain(horizons));

    let conditions = |all: &[Comparison]| Expr::all(all.iter().map(|it| it.to_expr(&scale)));
    let (mut commands, mut seen) = (Vec::new(), FxHashSet::default());
    for (step, guard) in unfolding.steps.iter().zip(&guards) {
        budget.poll()?;
        let guard = Expr::all([is_state(step.source), conditions(guard)]);
        let shape =
            timed.automaton.known(unfolding.states[step.source].0).1.transitions[step.transition].shape;
        // Symmetric matches may differ only in clocks that nothing reads.
        if seen.insert((shape, guard.clone(), &step.outcomes)) {
            commands.push(command_of(timed, step, shape, guard, &scale)?);
        }
    }
    let invariant = numbered::invariant(invariants.iter().map(|it| conditions(it)));
    let module = Module { name: "induced".to_owned(), invariant, commands };
    let registers = unfolding.states.iter().flat_map(|(_, registers)| registers.values());
    let clocks = registers.max().map_or(0, |last| last + 1 - timed.automaton.clocks().start);
    let (parameters, assumptions) = domain(timed, budget)?;
    let model = Model {
        kind: ModelKind::TimedAutomaton,
        parameters,
        assumptions,
        clocks: (1..=clocks).map(|number| format!("x{number}")).collect(),
        initial: match timed.automaton.initial.len() {
            1 => Initial::State(vec![0]),
            count => Initial::Satisfying(states_from(0, count - 1), Origin::default()),
        },
        ..numbered(unfolding.states.len(), module, timed.automaton.catalog())
    };
    let translation = Translation { timed, unfolding: &unfolding, scale: &scale, budget };
    let formulas = formulas.iter().map(|it| translation.formula(it).map_err(Status::from)).collect();
    budget.poll()?;
    let locations =
        unfolding.states.iter().map(|(location, _)| timed.automaton.show(*location, None)).collect();
    Ok(Induced { model, locations, formulas, time_scale: scale })
}

/// The parameters with the ranges that the model's start leaves them, and the constraints between them.
fn domain(timed: &Timed, budget: &Budget) -> Result<(Vec<Parameter>, Vec<Expr>), Stop> {
    let (domain, mut parameters) = (timed.sets.domain(), timed.model.parameters.clone());
    for (index, parameter) in parameters.iter_mut().enumerate() {
        [parameter.low, parameter.high] = domain.range(&Linear::variable(index), budget)?;
    }
    let assumption = |it: &Constraint| {
        let Comparison { op, limit, .. } = Comparison::new(it, parameters.len());
        Expr::binary(op, Expr::int(0), to_expr(&limit))
    };
    let assumptions = domain.constraints().iter().filter(|it| it.terms().len() > 1).map(assumption).collect();
    Ok((parameters, assumptions))
}

/// With parameters the zones may never end. Then every transition of the location graph counts, if that is finite.
fn used(timed: &mut Timed, limit: usize, budget: &Budget) -> Result<Used, Halt> {
    let takes_all =
        !timed.main.graph.is_whole() && timed.main.is_parametric() && timed.location_graph().graph.is_whole();
    let mut used = Used::new();
    if takes_all && !timed.suspects_fault() {
        for location in timed.location_graph.iter().flat_map(|it| &it.locations) {
            used.insert(*location, (0..timed.automaton.known(*location).1.transitions.len()).collect());
        }
    } else {
        while !timed.main.graph.is_whole() && !timed.has_fault() {
            if timed.main.locations() > limit {
                return Err(too_many(limit));
            }
            let nodes = timed.main.graph.expanded().len() + PARAMETRIC_NODES;
            timed.main.grow(&mut timed.automaton, &mut timed.sets, nodes, budget)?;
        }
        for node in timed.main.graph.expanded() {
            let taken = (0..timed.main.graph.moves(node).len()).map(|it| timed.main.transition(node, it));
            used.entry(timed.main.location(node)).or_default().extend(taken);
        }
    }
    if timed.has_fault() { Err(unsupported(FAULTY)) } else { Ok(used) }
}

/// Leaves out what every valuation meets.
fn comparisons(timed: &mut Timed, atoms: Vec<Atom>, registers: &Registers) -> Result<Vec<Comparison>, Halt> {
    let mut all = Vec::new();
    for atom in atoms {
        timed.sets.budget.poll()?;
        let renamed =
            substitute(&timed.automaton.atoms[atom], |it| registers.get(&it).copied().map(Linear::variable));
        let comparison = Comparison::new(&renamed, timed.model.parameters.len());
        if !comparison.is_simple() {
            return Err(unsupported("a clock is compared with a sum that has a clock in it"));
        } else if comparison.clock.is_some() || timed.sets.satisfying([renamed])? != SetId::ALL {
            all.push(comparison);
        }
    }
    Ok(all)
}

fn command_of(timed: &Timed, step: &Step, shape: ShapeId, guard: Expr, scale: &Int) -> Result<Command, Halt> {
    let catalog = timed.automaton.catalog();
    let (parts, mut branches) = (&catalog.shapes[shape].parts, Vec::new());
    for (outcome, target) in step.outcomes.iter().enumerate() {
        let (mut lower, mut upper) = (Polynomial::from(Rational::ONE), Polynomial::from(Rational::ONE));
        for (part, taken) in parts.iter().zip(catalog.branches(shape, outcome)) {
            let distribution = catalog.distribution(*part);
            let interval = &distribution.intervals[taken];
            if distribution.opaque {
                return Err(unsupported(
                    "a probability is no polynomial in the parameters; give them values",
                ));
            } else if parts.len() > 1 && !interval.is_point() {
                return Err(unsupported("the intervals of commands that fire together make no one command"));
            }
            (lower, upper) = (&lower * &interval.lower, &upper * &interval.upper);
        }
        let weight = match lower == upper {
            true if target.is_none() && upper == Polynomial::ZERO => continue,
            true => Weight::Exactly(to_expr(&lower)),
            false => Weight::Between(to_expr(&lower), to_expr(&upper)),
        };
        // An outcome without a target gets no probability, but its bounds may still rule out every distribution.
        let (state, resets) =
            target.as_ref().map_or((step.source, &[][..]), |(state, resets)| (*state, resets));
        let reset = |(register, value): &(usize, Polynomial)| Assignment {
            target: register - timed.automaton.clocks().start,
            value: time(value, scale),
            origin: Origin::default(),
        };
        branches.push(Branch { resets: resets.iter().map(reset).collect(), ..branch(weight, state) });
    }
    Ok(command(catalog.shapes[shape].action, guard, branches))
}

fn too_many(limit: usize) -> Halt {
    Halt::Unsupported(format!("the model has more than {limit} states"))
}

fn states_from(first: usize, last: usize) -> Expr {
    let bound = |op, state: usize| Expr::binary(op, Expr::IntVariable(0), Expr::int(state as i32));
    if first == last {
        is_state(first)
    } else {
        Expr::all([bound(BinaryOp::GreaterOrEqual, first), bound(BinaryOp::LessOrEqual, last)])
    }
}

fn add_horizons(formula: &Expr, horizons: &mut Vec<Polynomial>) {
    formula.walk(&mut |part| {
        let Expr::Measure(measure) = part else { return };
        for operand in measure.operands() {
            // Those that are numbers without a state are the bounds on time.
            horizons.extend(operand.to_polynomial(&[]).ok());
            add_horizons(operand, horizons);
        }
    });
}

/// Turns conditions on states into sets of locations.
struct Translation<'a> {
    timed: &'a Timed,
    unfolding: &'a Unfolding,
    scale: &'a Int,
    budget: &'a Budget,
}

impl Translation<'_> {
    fn formula(&self, formula: &Expr) -> Result<Expr, Halt> {
        let looks_beyond = formula.contains(&|part| matches!(part, Expr::Measure(_) | Expr::Deadlock));
        let part = |index: usize| self.formula(&formula.operands()[index]);
        let parts = || (0..formula.operands().len()).map(part).collect::<Result<Arc<[Expr]>, Halt>>();
        Ok(match formula {
            Expr::Value(_) | Expr::Parameter(_) | Expr::Deadlock => formula.clone(),
            Expr::Measure(measure) => self.measure(measure)?.into(),
            // A label is then still to be seen under its negation.
            Expr::Unary(UnaryOp::Not, _) => Expr::unary(UnaryOp::Not, part(0)?),
            _ if !looks_beyond => self.locations(formula)?,
            Expr::Unary(op, _) => Expr::unary(*op, part(0)?),
            Expr::Binary(op, _) => Expr::binary(*op, part(0)?, part(1)?),
            Expr::Conditional(_) => Expr::conditional(part(0)?, part(1)?, part(2)?),
            Expr::All(_) => Expr::All(parts()?),
            Expr::Any(_) => Expr::Any(parts()?),
            _ => return Err(unsupported("the condition of a pattern looks beyond one graph")),
        })
    }

    fn measure(&self, measure: &Measure) -> Result<Measure, Halt> {
        Ok(match measure {
            Measure::Probability(optimum, path) => Measure::Probability(*optimum, self.path(path)?),
            Measure::Exists(path) => Measure::Exists(self.path(path)?),
            Measure::Always(path) => Measure::Always(self.path(path)?),
            _ => return Err(unsupported("only `P`, `E` and `A` carry over to the induced automaton")),
        })
    }

    fn path(&self, path: &PathFormula) -> Result<PathFormula, Halt> {
        let scaled = |horizon: &Horizon| match horizon.limit.to_polynomial(&[]) {
            Ok(limit) => Ok(Horizon { limit: time(&limit, self.scale), included: horizon.included }),
            Err(_) => Err(unsupported("a time bound is no polynomial in the parameters")),
        };
        Ok(match path {
            PathFormula::Next(goal) => PathFormula::Next(self.formula(goal)?),
            PathFormula::Not(inner) => PathFormula::Not(self.path(inner)?.into()),
            PathFormula::Until { through, goal, after, within } => PathFormula::Until {
                through: self.formula(through)?,
                goal: self.formula(goal)?,
                after: after.as_ref().map(scaled).transpose()?,
                within: within.as_ref().map(scaled).transpose()?,
            },
            _ => return Err(unsupported("this path formula does not carry over to the induced automaton")),
        })
    }

    fn locations(&self, condition: &Expr) -> Result<Expr, Halt> {
        let (automaton, mut members) = (&self.timed.automaton, Vec::new());
        for (state, (location, _)) in self.unfolding.states.iter().enumerate() {
            self.budget.poll()?;
            match &automaton.system.condition(condition, automaton.state(*location), self.budget)?[..] {
                [] => {}
                pieces if pieces.iter().any(Vec::is_empty) => members.push(state),
                _ => return Err(unsupported("a condition on clocks is no set of locations")),
            }
        }
        Ok(Expr::any(members.chunk_by(|a, b| a + 1 == *b).map(|run| states_from(run[0], run[run.len() - 1]))))
    }
}
