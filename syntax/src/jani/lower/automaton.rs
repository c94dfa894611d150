//! The automata of the system: their locations, what these give transient variables, and where time passes.

use paramata_model::{BinaryOp, Expr, Initial, Module, Origin, UnaryOp, Variable, VariableType};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowering;
use super::declare::{Slot, Start, Storage, has_value};
use super::expr::{Moment, choose, unary};
use super::read::Table;
use crate::jani::Json;
use crate::prism::{Type, Typed, combine};
use crate::{Code, Span};

/// One instance of an automaton, which becomes one module.
pub(super) struct Element<'a> {
    pub source: &'a Json,
    pub locations: Table<'a>,
    /// The variable that holds its location, if it has several.
    pub location: Option<Typed>,
}

impl Element<'_> {
    pub fn is_in(&self, location: usize) -> Typed {
        let always = Typed::leaf(Type::Bool, Expr::TRUE);
        self.location.clone().map_or(always, |variable| has_value(variable, location as i32))
    }
}

impl<'a> Lowering<'a> {
    /// Fills in the model, and gives the condition that holds in its initial states.
    pub(super) fn network(&mut self, root: &'a Json) -> Typed {
        let mut start = Start::default();
        self.declare_functions(root);
        self.declare_constants(root);
        self.declare_variables(root, &mut start, str::to_owned);
        let Some(system) = self.member(root, "system") else { return Typed::broken(Type::Bool) };
        let automata = self.items(root, "automata");
        let table = Table::of(self, automata, "automaton");
        let mut sources = Vec::new();
        for element in self.items(system, "elements") {
            if !self.list(element, "input-enable").is_empty() {
                self.refuse(element.span, "`input-enable`");
            }
            let found =
                self.member(element, "automaton").and_then(|name| table.find(self, name, "automaton"));
            // An automaton is read anew for each of its instances.
            let size =
                |index: &usize| u64::from(automata[*index].span.end - automata[*index].span.start) / 32;
            match found.filter(|index| self.spend(size(index), element.span)) {
                Some(index) => sources.push(&automata[index]),
                None => return Typed::broken(Type::Bool),
            }
        }
        let elements = self.declare_elements(&sources, &mut start);
        self.give_transient_values(&elements);
        let mut urgency = None;
        for (index, element) in elements.iter().enumerate() {
            self.frame.owner = Some(index);
            self.model.modules[index].invariant = self.invariant(element, &mut urgency);
            self.restrict(element.source, &mut start);
        }
        self.compose(root, system, &elements, urgency);
        self.frame.owner = None;
        self.restrict(root, &mut start);
        self.initial_states(start, root.get("restrict-initial").unwrap_or(system).span)
    }

    fn declare_elements(&mut self, sources: &[&'a Json], start: &mut Start) -> Vec<Element<'a>> {
        let mut declared: FxHashMap<&str, usize> = self.names.keys().map(|(_, name)| (*name, 1)).collect();
        for source in sources {
            let names = self.list(source, "variables").iter().filter_map(|variable| variable.word("name"));
            names.for_each(|name| *declared.entry(name).or_default() += 1);
        }
        let (mut elements, mut titles) = (Vec::new(), FxHashSet::default());
        for (index, &source) in sources.iter().enumerate() {
            let name = source.word("name").unwrap_or_default();
            let title = if titles.insert(name) { name.to_owned() } else { format!("{name}_{}", index + 1) };
            let qualified = |name: &str| {
                let mut qualified = format!("{title}_{name}");
                while declared.contains_key(&qualified[..]) {
                    qualified.push('_');
                }
                qualified
            };
            self.frame.owner = Some(index);
            self.declare_functions(source);
            let element = self.declare_locations(source, qualified("location"), start);
            let is_unique = |name: &str| declared.get(name) == Some(&1);
            self.declare_variables(
                source,
                start,
                |it| if is_unique(it) { it.to_owned() } else { qualified(it) },
            );
            self.model.modules.push(Module { name: title, ..Module::default() });
            elements.push(element);
        }
        elements
    }

    fn declare_locations(&mut self, source: &'a Json, name: String, start: &mut Start) -> Element<'a> {
        let items = self.items(source, "locations");
        let mut element = Element { source, locations: Table::of(self, items, "location"), location: None };
        let initial = self.items(source, "initial-locations").iter();
        let initial: Vec<usize> =
            initial.filter_map(|it| element.locations.find(self, it, "location")).collect();
        if items.len() > 1 {
            let (index, only) = (self.model.variables.len(), initial.first().filter(|_| initial.len() == 1));
            let variable =
                Variable { name: name.clone(), ty: VariableType::Range(0, items.len() as i32 - 1) };
            let value = self.add_variable(variable, only.map(|it| *it as i32), start);
            element.location = Some(value.clone());
            self.slots.push(Slot { name, place: items[0].span, storage: Storage::Variable(index), value });
            let each: Vec<Typed> = initial.iter().map(|location| element.is_in(*location)).collect();
            start.conditions.extend(only.is_none().then(|| combine(Type::Bool, &each, Expr::any)));
        }
        element
    }

    fn give_transient_values(&mut self, elements: &[Element<'a>]) {
        // Each slot's values in the order of the file, with the locations that give them.
        let (mut cases, mut positions) = (Vec::<(usize, Typed, Vec<Typed>)>::new(), FxHashMap::default());
        self.frame.moment = Moment::Location;
        for (index, element) in elements.iter().enumerate() {
            self.frame.owner = Some(index);
            for (number, location) in self.list(element.source, "locations").iter().enumerate() {
                for entry in self.list(location, "transient-values") {
                    let (Some(slot), Some(source)) = (self.target(entry), self.member(entry, "value")) else {
                        continue;
                    };
                    if !matches!(self.slots[slot].storage, Storage::Transient(_)) {
                        self.error(
                            Code::TypeError,
                            entry.span,
                            "a location gives values to transient variables only",
                        );
                        continue;
                    }
                    let value = self.expect(source, self.slots[slot].value.ty, "this transient value");
                    self.check_transient(slot, &value, source.span);
                    self.spend(value.uses.size.into(), source.span);
                    let position = *positions.entry((slot, value.expr.clone())).or_insert(cases.len());
                    cases.extend((position == cases.len()).then(|| (slot, value, Vec::new())));
                    cases[position].2.push(element.is_in(number));
                }
            }
        }
        self.frame.moment = Moment::State;
        for (slot, value, places) in cases {
            let Slot { value: elsewhere, place, .. } = &self.slots[slot];
            let mut value =
                choose(elsewhere.ty, combine(Type::Bool, &places, Expr::any), value, elsewhere.clone());
            value.uses.variables = true;
            self.slots[slot].value = self.within_limits(Some(value), *place);
        }
    }

    /// Unlike an invariant, a condition of time progress may be false, and then time stands still. Where the
    /// variables alone make it false, the invariant bounds `urgency` by 0, a clock that every move resets.
    fn invariant(&mut self, element: &Element<'a>, urgency: &mut Option<usize>) -> Option<(Expr, Origin)> {
        let (mut clauses, mut places) = (Vec::new(), Vec::new());
        for (number, location) in self.list(element.source, "locations").iter().enumerate() {
            let Some(source) = self.wrapped(location, "time-progress") else { continue };
            if !self.is_timed() {
                self.error(Code::TypeError, source.span, "an untimed model has no `time-progress`");
            }
            let mut condition = self.condition(source, "a condition of time progress").expr;
            let may_pass = some_clocks_make(&condition, true);
            if may_pass != Expr::TRUE {
                let clock = *urgency.get_or_insert_with(|| {
                    self.model.clocks.push("since_move".to_owned());
                    self.model.clocks.len() - 1
                });
                let origin = self.scope.comparison(source.span, [source.span; 2]);
                let is_now = Expr::timing(origin, BinaryOp::LessOrEqual, Expr::Clock(clock), Expr::int(0));
                let halts = Expr::unary(UnaryOp::Not, may_pass.clone());
                condition = Expr::all([Expr::any([halts, condition]), Expr::any([may_pass, is_now])]);
            }
            clauses.push(Expr::any([unary(Type::Bool, UnaryOp::Not, element.is_in(number)).expr, condition]));
            places.push(source.span);
        }
        let place = places.first()?.to(*places.last()?);
        Some((Expr::all(clauses), self.scope.origins().add(place)))
    }

    /// A condition on which the state space depends.
    pub(super) fn condition(&mut self, source: &'a Json, what: &str) -> Typed {
        let condition = self.expect(source, Type::Bool, what);
        self.scope.shapes_states(&condition, source.span);
        if self.spend(condition.uses.size.into(), source.span) {
            condition
        } else {
            Typed::broken(Type::Bool)
        }
    }

    fn restrict(&mut self, holder: &'a Json, start: &mut Start) {
        let Some(source) = self.wrapped(holder, "restrict-initial") else { return };
        let condition = self.condition(source, "the condition on initial states");
        if condition.uses.clocks {
            self.refuse(source.span, "a clock in the condition on initial states");
        }
        start.conditions.push(condition);
    }

    fn initial_states(&mut self, Start { values, mut conditions }: Start, place: Span) -> Typed {
        let state: Option<Vec<i32>> = values.iter().copied().collect();
        let state = state.filter(|state| {
            conditions.iter().all(|it| it.expr.evaluate(state).and_then(|it| it.to_bool()) == Ok(true))
        });
        for slot in &self.slots {
            let Storage::Variable(index) = slot.storage else { continue };
            conditions.extend(values[index].map(|value| has_value(slot.value.clone(), value)));
        }
        let condition = combine(Type::Bool, &conditions, Expr::all);
        self.model.initial = match state {
            Some(state) => Initial::State(state),
            None => Initial::Satisfying(condition.expr.clone(), self.scope.origins().add(place)),
        };
        condition
    }
}

/// A condition on the variables that is false only where no values of the clocks give `expr` this truth.
fn some_clocks_make(expr: &Expr, truth: bool) -> Expr {
    let each = || expr.operands().iter().map(|operand| some_clocks_make(operand, truth));
    match expr {
        Expr::Unary(UnaryOp::Not, operand) => some_clocks_make(operand, !truth),
        Expr::All(_) | Expr::Any(_) if matches!(expr, Expr::All(_)) == truth => Expr::all(each()),
        Expr::All(_) | Expr::Any(_) => Expr::any(each()),
        Expr::Conditional(parts) if !has_clocks(&parts[0]) => {
            match [&parts[1], &parts[2]].map(|arm| some_clocks_make(arm, truth)) {
                [then, otherwise] if then == otherwise => then,
                [then, otherwise] => Expr::conditional(parts[0].clone(), then, otherwise),
            }
        }
        _ if has_clocks(expr) => Expr::TRUE,
        _ if truth => expr.clone(),
        _ => Expr::unary(UnaryOp::Not, expr.clone()),
    }
}

fn has_clocks(expr: &Expr) -> bool {
    expr.contains(&|part| matches!(part, Expr::Timing(..)))
}
