//! Edges, and the one command that edges which fire together amount to.

use paramata_model::{Assignment, BinaryOp, Branch, Command, Expr, Rational, Value, Weight};

use super::Lowering;
use super::automaton::Element;
use super::declare::Storage;
use super::expr::{Moment, constant, widened};
use super::read::Table;
use super::reward::Earning;
use crate::jani::Json;
use crate::prism::{Type, Typed, combine, fold};
use crate::{Code, Span};

/// What a command or a branch takes, counted as terms, beside its expressions.
pub(super) const OVERHEAD: u64 = 16;

pub(super) struct Edge<'a> {
    /// The position of its action among the file's.
    pub action: Option<usize>,
    guard: Typed,
    guard_place: Span,
    place: Span,
    outcomes: Vec<Outcome<'a>>,
}

#[derive(Clone)]
struct Outcome<'a> {
    weight: Typed,
    place: Span,
    /// The variable of the location and its new value, if that changes.
    location: Option<(usize, usize)>,
    updates: Vec<Update<'a>>,
}

/// An assignment. Its value is lowered with the move, as those with a lower index come first.
#[derive(Clone)]
pub(super) struct Update<'a> {
    pub index: i32,
    pub slot: usize,
    owner: usize,
    pub value: &'a Json,
    /// What was drawn, if the value is a sample.
    sample: Option<Typed>,
}

impl<'a> Edge<'a> {
    pub fn updates(&self) -> impl Iterator<Item = &Update<'a>> {
        self.outcomes.iter().flat_map(|outcome| &outcome.updates)
    }
}

/// Each way to take one item from every list.
pub(super) fn combinations<'b, T>(lists: &[&'b [T]]) -> impl Iterator<Item = Vec<&'b T>> {
    let count = lists.iter().fold(1usize, |count, list| count.saturating_mul(list.len()));
    (0..count).map(|mut number| {
        let pick = |list: &&'b [T]| {
            let item = &list[number % list.len()];
            number /= list.len();
            item
        };
        lists.iter().map(pick).collect()
    })
}

fn product(factors: impl Iterator<Item = Typed>) -> Typed {
    let factors: Vec<Typed> = factors.filter(|factor| factor.expr != Expr::int(1)).collect();
    if factors.is_empty() { constant(1) } else { fold(Type::Double, BinaryOp::Multiply, &factors) }
}

impl<'a> Lowering<'a> {
    pub(super) fn edge(
        &mut self,
        source: &'a Json,
        element: &Element<'a>,
        actions: &Table<'a>,
    ) -> Option<Edge<'a>> {
        let from =
            self.member(source, "location").and_then(|it| element.locations.find(self, it, "location"))?;
        let action = match source.get("action") {
            Some(name) => Some(actions.find(self, name, "action")?),
            None => None,
        };
        if let Some(rate) = source.get("rate") {
            self.refuse(rate.span, "an edge with a rate");
        }
        if let Some(priority) = source.get("priority") {
            self.refuse(priority.span, "an edge with a priority");
        }
        if let Some(first) = self.list(source, "assignments").first() {
            self.refuse(first.span, "an assignment on an edge, outside its destinations,");
        }
        let written = self.wrapped(source, "guard");
        let conditions: Vec<Typed> = [element.is_in(from)]
            .into_iter()
            .chain(written.map(|it| self.condition(it, "a guard")))
            .collect();
        let mut outcomes = Vec::new();
        for destination in self.items(source, "destinations") {
            outcomes.extend(self.destination(destination, element, from).unwrap_or_default());
        }
        Some(Edge {
            action,
            guard: combine(Type::Bool, &conditions, Expr::all),
            guard_place: written.or(source.get("location"))?.span,
            place: source.get("destinations")?.span,
            outcomes,
        })
    }

    /// One outcome for each value of the destination's samples.
    fn destination(
        &mut self,
        source: &'a Json,
        element: &Element<'a>,
        from: usize,
    ) -> Option<Vec<Outcome<'a>>> {
        let to =
            self.member(source, "location").and_then(|it| element.locations.find(self, it, "location"))?;
        let written = self.wrapped(source, "probability");
        let place = written.unwrap_or(source).span;
        let weight = written.map_or(constant(1), |it| self.expect(it, Type::Double, "a probability"));
        let variable = element.location.as_ref().and_then(|it| it.expr.variable()).filter(|_| from != to);
        let mut choices = Vec::new();
        for assignment in self.list(source, "assignments") {
            let (slot, value) = (self.target(assignment)?, self.member(assignment, "value")?);
            let index = match assignment.get("index") {
                Some(index) => self.known_integer(index, "an index")?,
                None => 0,
            };
            let update = Update { index, slot, owner: self.frame.owner?, value, sample: None };
            let samples = self.samples(value)?.into_iter();
            choices.push(
                samples.map(|(odds, sample)| (odds, Update { sample, ..update.clone() })).collect::<Vec<_>>(),
            );
        }
        let mut outcomes = Vec::new();
        for drawn in combinations(&choices.iter().map(Vec::as_slice).collect::<Vec<_>>()) {
            self.spend(OVERHEAD * (1 + drawn.len() as u64), place).then_some(())?;
            let weight = product([&weight].into_iter().chain(drawn.iter().map(|(odds, _)| odds)).cloned());
            if weight.uses.clocks {
                self.refuse(place, "a probability that depends on a clock");
            }
            self.scope.weighs_branch(&weight, place);
            let updates = drawn.into_iter().map(|(_, update)| update.clone()).collect();
            outcomes.push(Outcome {
                weight,
                place,
                location: variable.map(|variable| (variable, to)),
                updates,
            });
        }
        Some(outcomes)
    }

    /// The values of a discrete uniform sample with their probabilities. Any other expression is left as it is.
    fn samples(&mut self, value: &'a Json) -> Option<Vec<(Typed, Option<Typed>)>> {
        let (Some("DiscreteUniform"), [low, high]) = (value.word("distribution"), self.list(value, "args"))
        else {
            return Some(vec![(constant(1), None)]);
        };
        self.only_keys(value, &["distribution", "args"])?;
        let [low, high] = [low, high].map(|end| self.known_integer(end, "the end of a sample's range"));
        let (low, high) = (low?, high?);
        let count = i64::from(high) - i64::from(low) + 1;
        if count < 1 {
            self.error(
                Code::OutOfRange,
                value.span,
                format!("the range [{low}..{high}] of this sample is empty"),
            );
            return None;
        }
        self.spend(OVERHEAD * count as u64, value.span).then_some(())?;
        let odds = Typed::leaf(Type::Double, Expr::Value(Value::Real(Rational::new(1, count))));
        Some((low..=high).map(|drawn| (odds.clone(), Some(constant(drawn)))).collect())
    }

    fn known_integer(&mut self, source: &'a Json, what: &str) -> Option<i32> {
        let value = self.expect(source, Type::Int, what);
        if value.uses.variables {
            self.refuse(source.span, &format!("{what} that depends on the state"));
            return None;
        }
        let value = self.scope.require_constant(value, source.span, what);
        self.stored(&value, source.span)
    }

    /// The slot that an assignment or a transient value sets.
    pub(super) fn target(&mut self, assignment: &'a Json) -> Option<usize> {
        let reference = self.member(assignment, "ref")?;
        if reference.get("op").is_some() {
            self.refuse(reference.span, "an assignment to a part of a variable");
            return None;
        }
        let (name, span) = self.string(reference)?;
        let slot = self.slot_named(name, span)?;
        match self.slots[slot].storage {
            Storage::Broken => None,
            Storage::Constant(_) => {
                self.error(Code::TypeError, span, format!("`{name}` is a constant, so it cannot be set"));
                None
            }
            _ => Some(slot),
        }
    }

    /// The command, as yet without an action, in which these edges fire together.
    pub(super) fn command(&mut self, edges: &[&Edge<'a>]) -> Option<(Command, Earning)> {
        let guard =
            combine(Type::Bool, &edges.iter().map(|it| it.guard.clone()).collect::<Vec<_>>(), Expr::all);
        self.spend(OVERHEAD + u64::from(guard.uses.size), edges[0].place).then_some(())?;
        let (mut branches, mut earning) = (Vec::new(), Earning::default());
        for outcomes in combinations(&edges.iter().map(|edge| &edge.outcomes[..]).collect::<Vec<_>>()) {
            let (weight, place) = (product(outcomes.iter().map(|it| it.weight.clone())), outcomes[0].place);
            self.spend(OVERHEAD + u64::from(weight.uses.size), place).then_some(())?;
            let origin = self.scope.origins().add(place);
            let moved = outcomes.iter().filter_map(|outcome| outcome.location);
            let mut branch = Branch {
                weight: Weight::Exactly(weight.expr.clone()),
                assignments: moved
                    .map(|(target, to)| Assignment { target, value: Expr::int(to as i32), origin })
                    .collect(),
                resets: Vec::new(),
                origin,
            };
            let transients = self.assign(outcomes.iter().flat_map(|it| &it.updates).collect(), &mut branch);
            earning.outcomes.push((weight, transients));
            branches.push(branch);
        }
        let [guard_origin, origin] =
            [edges[0].guard_place, edges[0].place].map(|it| self.scope.origins().add(it));
        Some((Command { action: None, guard: guard.expr, branches, guard_origin, origin }, earning))
    }

    /// Adds to the branch what the updates come to when done by rising index, and gives the transient values.
    fn assign(&mut self, mut updates: Vec<&Update<'a>>, branch: &mut Branch) -> Vec<(usize, Typed)> {
        updates.sort_by_key(|update| (update.index, update.slot, update.owner));
        self.frame.moment = Moment::Assignment;
        for together in updates.chunk_by(|a, b| a.index == b.index) {
            let values: Vec<Typed> = together.iter().map(|update| self.new_value(update)).collect();
            for (pair, values) in
                together.windows(2).zip(values.windows(2)).filter(|(it, _)| it[0].slot == it[1].slot)
            {
                let (name, span) = (self.slots[pair[1].slot].name.clone(), pair[1].value.span);
                if pair[0].owner == pair[1].owner {
                    self.error(Code::DuplicateName, span, format!("`{name}` is set twice with one index"));
                } else if values[0].expr != values[1].expr {
                    self.refuse(span, &format!("a synchronisation in which two automata may set `{name}`"));
                }
            }
            self.frame.assigned.extend(together.iter().map(|update| update.slot).zip(values));
        }
        self.frame.moment = Moment::State;
        let (mut assigned, mut transients) = (std::mem::take(&mut self.frame.assigned), Vec::new());
        updates.sort_by_key(|update| (update.slot, std::cmp::Reverse(update.index)));
        for update in updates {
            let (Some(mut value), span) = (assigned.remove(&update.slot), update.value.span) else {
                continue;
            };
            let (list, target) = match self.slots[update.slot].storage {
                Storage::Variable(index) => (&mut branch.assignments, index),
                Storage::Clock(index) => {
                    value.uses.against_clock();
                    (&mut branch.resets, index)
                }
                _ => {
                    transients.push((update.slot, value));
                    continue;
                }
            };
            self.scope.shapes_states(&value, span);
            list.push(Assignment { target, value: value.expr, origin: self.scope.origins().add(span) });
        }
        transients
    }

    fn new_value(&mut self, update: &Update<'a>) -> Typed {
        self.frame.owner = Some(update.owner);
        let (slot, span) = (&self.slots[update.slot], update.value.span);
        let (is_clock, what) = (slot.value.ty == Type::Clock, format!("the new value of `{}`", slot.name));
        let ty = if is_clock { Type::Double } else { slot.value.ty };
        let value = match update.sample.clone() {
            Some(sample) if ty.accepts(Type::Int) => sample,
            Some(_) => self.error(Code::TypeError, span, format!("{what} cannot be a number")),
            None => self.expect(update.value, ty, &what),
        };
        self.check_transient(update.slot, &value, span);
        match () {
            () if value.uses.clocks => self.refuse(span, "an assignment that reads a clock"),
            () if !self.spend(value.uses.size.into(), span) => Typed::broken(ty),
            () if is_clock => value,
            () => widened(ty, value),
        }
    }
}
