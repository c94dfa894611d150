//! Modules, their renamed copies, and their variables.

use paramata_model::{Expr, Model, ModelKind, Variable, VariableType};
use rustc_hash::FxHashMap;

use super::names::Namespace;
use super::portability::refused;
use super::typed::{Type, Typed};
use super::{Lowering, Renaming};
use crate::limits::MAX_COPIED;
use crate::prism::ast::{self, Item, ItemKind, Member, ModuleBody};
use crate::{Code, Diagnostic, Home, Span};

/// A module of the model: the members of a written one, read under a renaming if it is a copy.
#[derive(Clone, Default)]
pub(super) struct Instance<'a> {
    pub name: Option<Span>,
    pub members: &'a [Member],
    /// Each renamed name, and the place of what it becomes.
    renaming: Option<FxHashMap<&'a str, Span>>,
}

/// A declared variable or clock.
pub(super) struct Slot<'a> {
    source: &'a ast::Variable,
    pub definition: usize,
    /// The index of its module, unless it is global.
    pub owner: Option<usize>,
    /// Its index among the variables or among the clocks.
    pub index: usize,
}

impl<'a> Lowering<'a> {
    pub(super) fn declare_modules(&mut self, items: &'a [Item]) -> Vec<Instance<'a>> {
        let modules: Vec<&ast::Module> = modules(items).collect();
        let mut instances = Vec::new();
        for (index, module) in modules.iter().enumerate() {
            if let Some(name) = module.name {
                let signature = match module.body {
                    ModuleBody::Renaming { base, .. } => {
                        format!("module {} = {} [ … ]", self.text(name), self.text(base))
                    }
                    _ => format!("module {}", self.text(name)),
                };
                self.declare_numbered(Namespace::Module, self.text(name), name, signature, index);
            }
            let members = if let ModuleBody::Members(members) = &module.body { &members[..] } else { &[] };
            instances.push(Instance { name: module.name, members, renaming: None });
        }
        let mut copied = 0;
        for (index, module) in modules.iter().enumerate() {
            let ModuleBody::Renaming { base, pairs } = &module.body else { continue };
            let Some(original) = self.resolve_numbered(Namespace::Module, *base) else {
                self.loosely_declared.extend(pairs.iter().map(|(_, new)| new.of(self.input.text)));
                continue;
            };
            if original >= index && !matches!(modules[original].body, ModuleBody::Members(_)) {
                self.error(
                    Code::TypeError,
                    *base,
                    "a module that is itself a renaming must come before its copies",
                );
                self.loosely_declared.extend(pairs.iter().map(|(_, new)| new.of(self.input.text)));
                continue;
            }
            let Instance { members, renaming, .. } = &instances[original];
            let was_within_limit = copied <= MAX_COPIED;
            copied += members.len() + renaming.as_ref().map_or(0, FxHashMap::len);
            if copied > MAX_COPIED {
                if was_within_limit {
                    let message =
                        format!("renamings copy more than {MAX_COPIED} variables, commands and names");
                    self.error(Code::LimitExceeded, *base, message);
                }
                self.loosely_declared.extend(pairs.iter().map(|(_, new)| new.of(self.input.text)));
                continue;
            }
            instances[index] = Instance { name: module.name, ..self.copy(&instances[original], pairs) };
        }
        instances
    }

    fn copy(&mut self, original: &Instance<'a>, pairs: &[(Span, Span)]) -> Instance<'a> {
        let mut step = FxHashMap::default();
        for &(old, new) in pairs {
            if step.insert(self.text(old), new).is_some() {
                self.error(Code::DuplicateName, old, format!("`{}` is renamed twice", self.text(old)));
            }
        }
        // A copy of a copy applies one renaming after the other.
        let mut renaming = step.clone();
        for (old, between) in original.renaming.iter().flatten() {
            renaming.insert(old, step.get(self.text(*between)).copied().unwrap_or(*between));
        }
        Instance { name: None, members: original.members, renaming: Some(renaming) }
    }

    /// Runs `lower` with names read as in this module.
    pub(super) fn within<T>(
        &mut self,
        instance: Option<&Instance<'a>>,
        lower: impl FnOnce(&mut Self) -> T,
    ) -> T {
        if let Some(Instance { name, renaming: Some(places), .. }) = instance {
            let names = places.iter().map(|(old, new)| (*old, self.text(*new))).collect();
            self.renaming =
                Some(Renaming { names, formulas: FxHashMap::default(), site: name.unwrap_or_default() });
        }
        let result = lower(self);
        self.renaming = None;
        result
    }

    /// Declares the globals and then each module's variables, which is the order of a state's values.
    pub(super) fn declare_variables(
        &mut self,
        items: &'a [Item],
        instances: &[Instance<'a>],
        model: &mut Model,
    ) -> Vec<Slot<'a>> {
        let mut slots = Vec::new();
        for item in items {
            if let ItemKind::Global(variable) = &item.kind {
                slots.push(self.declare_variable(variable, variable.name, None, model));
            }
        }
        for (owner, instance) in instances.iter().enumerate() {
            for member in instance.members {
                let Member::Variable(variable) = member else { continue };
                match instance.renaming.as_ref().map(|renaming| renaming.get(self.text(variable.name))) {
                    None => slots.push(self.declare_variable(variable, variable.name, Some(owner), model)),
                    Some(Some(new)) => slots.push(self.declare_variable(variable, *new, Some(owner), model)),
                    Some(None) => {
                        let message =
                            format!("this copy must rename the variable `{}`", self.text(variable.name));
                        let kept =
                            Diagnostic::new(Code::DuplicateName, instance.name.unwrap_or_default(), message);
                        self.facts.diagnostics.push(kept.with_related(
                            Home::SameFile,
                            variable.name,
                            "declared here",
                        ));
                    }
                }
            }
        }
        slots
    }

    fn declare_variable(
        &mut self,
        source: &'a ast::Variable,
        place: Span,
        owner: Option<usize>,
        model: &mut Model,
    ) -> Slot<'a> {
        let name = self.text(place);
        let is_clock = matches!(source.ty, Some(ast::VariableType::Clock));
        let index = if is_clock { model.clocks.len() } else { model.variables.len() };
        let value = match source.ty {
            None => Typed::broken(Type::Unknown),
            Some(ast::VariableType::Clock) => Typed::of_state(Type::Clock, Expr::Clock(index)),
            Some(ast::VariableType::Bool) => Typed::of_state(Type::Bool, Expr::BoolVariable(index)),
            Some(_) => Typed::of_state(Type::Int, Expr::IntVariable(index)),
        };
        match value.ty {
            Type::Clock => model.clocks.push(name.to_owned()),
            Type::Bool => model.variables.push(Variable { name: name.to_owned(), ty: VariableType::Bool }),
            _ => model
                .variables
                .push(Variable { name: name.to_owned(), ty: VariableType::Range(i32::MIN, i32::MAX) }),
        }
        let declared = self.excerpt(Span { start: source.name.end, ..source.span });
        let signature = format!("{}{name} {declared}", if owner.is_none() { "global " } else { "" });
        let definition = self.declare_value(Namespace::Value, name, place, signature, value);
        self.facts.symbols.declared[self.definitions[definition].symbol.index].is_copy = place != source.name;
        Slot { source, definition, owner, index }
    }

    /// Works out each variable's range, and gives their initial values.
    pub(super) fn lower_variables(
        &mut self,
        slots: &[Slot<'a>],
        instances: &[Instance<'a>],
        init_block: Option<Span>,
        model: &mut Model,
    ) -> Vec<i32> {
        let mut start = vec![0; model.variables.len()];
        for group in slots.chunk_by(|a, b| a.owner == b.owner) {
            self.within(group[0].owner.map(|owner| &instances[owner]), |this| {
                for slot in group {
                    if let (Some(value), Some(block)) = (&slot.source.init, init_block) {
                        let message =
                            "a model with `init … endinit` cannot also give variables initial values";
                        let both = Diagnostic::new(Code::TypeError, value.span, message);
                        this.report(both.with_related(
                            Home::SameFile,
                            block,
                            "the initial states are given here",
                        ));
                    }
                    match slot.source.ty {
                        None => {}
                        Some(ast::VariableType::Clock) => this.check_clock(slot.source, model.kind),
                        Some(_) => {
                            start[slot.index] = this.lower_variable(slot, &mut model.variables[slot.index])
                        }
                    }
                }
            });
        }
        start
    }

    fn check_clock(&mut self, source: &ast::Variable, kind: ModelKind) {
        if kind != ModelKind::TimedAutomaton {
            self.error(Code::TypeError, source.name, "only a `pta` or a `popta` can have clocks");
        }
        if let Some(value) = &source.init {
            self.error(Code::TypeError, value.span, "a clock always starts at 0 and takes no `init`");
        }
    }

    /// Sets the variable's range and gives its initial value. What cannot be worked out has been reported.
    fn lower_variable(&mut self, slot: &Slot<'a>, variable: &mut Variable) -> i32 {
        let name = &variable.name;
        let mut start = 0;
        if let Some(ast::VariableType::Range(from, to)) = &slot.source.ty {
            let ends = [from, to].map(|end| self.stored_constant(end, Type::Int, "the end of a range"));
            match ends {
                [Some(low), Some(high)] if low > high => {
                    self.error(
                        Code::OutOfRange,
                        from.span.to(to.span),
                        format!("the range [{low}..{high}] of `{name}` is empty"),
                    );
                }
                [Some(low), Some(high)] => {
                    if low == high {
                        self.advise(refused(
                            from.span.to(to.span),
                            "a range of one value; widen it, or declare a constant",
                        ));
                    }
                    (variable.ty, start) = (VariableType::Range(low, high), low);
                    self.note(slot.definition, format!("It ranges from {low} to {high}."));
                }
                _ => {}
            }
        }
        let Some(source) = &slot.source.init else { return start };
        let ty = if variable.ty == VariableType::Bool { Type::Bool } else { Type::Int };
        let (low, high) = variable.ty.bounds();
        match self.stored_constant(source, ty, &format!("the initial value of `{name}`")) {
            Some(value) if value < low || value > high => {
                self.error(
                    Code::OutOfRange,
                    source.span,
                    format!("`{name}` starts at {value}, outside its range [{low}..{high}]"),
                );
                start
            }
            value => value.unwrap_or(start),
        }
    }

    fn stored_constant(&mut self, source: &'a ast::Expr, ty: Type, what: &str) -> Option<i32> {
        let value = self.expect_constant(source, ty, what);
        self.shapes_states(&value.uses, source.span);
        value.expr.value()?.to_slot().ok()
    }

    /// Links the names in `[old=new]` to their declarations. PRISM ignores those that have none.
    pub(super) fn refer_from_renamings(&mut self, items: &'a [Item]) {
        for module in modules(items) {
            let ModuleBody::Renaming { pairs, .. } = &module.body else { continue };
            for place in pairs.iter().flat_map(|(old, new)| [*old, *new]) {
                let found = [Namespace::Value, Namespace::Action]
                    .map(|space| self.names.get(&(space, self.text(place))).copied());
                for index in found.into_iter().flatten() {
                    if self.definitions[index].name != place {
                        self.refer(place, self.definitions[index].symbol);
                    }
                }
            }
        }
    }
}

impl Instance<'_> {
    pub fn is_copy(&self) -> bool {
        self.renaming.is_some()
    }

    /// Where the name written at `span` in the original gets its form in this module.
    pub fn place_of(&self, span: Span, text: &str) -> Span {
        self.renaming.as_ref().and_then(|renaming| renaming.get(span.of(text)).copied()).unwrap_or(span)
    }
}

fn modules(items: &[Item]) -> impl Iterator<Item = &ast::Module> {
    items
        .iter()
        .filter_map(|item| if let ItemKind::Module(module) = &item.kind { Some(module) } else { None })
}
