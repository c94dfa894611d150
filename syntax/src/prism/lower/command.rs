//! Commands and invariants.

use std::fmt::Display;

use paramata_model::{Assignment, Branch, Command, Expr, Model, ModelKind, Module, Weight};

use super::Lowering;
use super::module::{Instance, Slot};
use super::names::Namespace;
use super::portability::refused;
use super::replay::{Lowered, Replayer};
use super::typed::{Type, Typed, Uses};
use crate::limits::MAX_MODEL_SIZE;
use crate::prism::ast::{self, Member};
use crate::{Code, Diagnostic, Home, Span};

/// The commands lowered so far.
#[derive(Default)]
pub(super) struct Commands {
    /// Each with its module.
    lowered: Vec<(usize, Lowered)>,
    pub intervals: bool,
    pub branching: bool,
    /// Whether commands with different actions may come to fire together.
    pub may_rename_actions: bool,
}

impl Commands {
    /// Moves into the model the commands whose weights are understood. In a model that can be explored, all are.
    pub fn finish(&mut self, lowering: &Lowering<'_>, model: &mut Model) {
        for (module, (command, undefined)) in self.lowered.drain(..) {
            if !lowering.any_missing(&undefined) {
                model.modules[module].commands.push(command);
            }
        }
    }
}

/// Where a command stands.
#[derive(Clone, Copy)]
struct Context<'a, 'b> {
    module: usize,
    instances: &'b [Instance<'a>],
    slots: &'b [Slot<'a>],
    kind: ModelKind,
    action: Option<Span>,
    may_rename_actions: bool,
}

impl<'a> Lowering<'a> {
    pub(super) fn lower_modules(
        &mut self,
        instances: &[Instance<'a>],
        slots: &[Slot<'a>],
        commands: &mut Commands,
        model: &mut Model,
    ) {
        let name = |instance: &Instance<'_>| instance.name.map_or("", |name| self.text(name)).to_owned();
        model.modules =
            instances.iter().map(|instance| Module { name: name(instance), ..Module::default() }).collect();
        // Originals go first, so that a fault which their copies share is reported where it is written.
        let (copies, originals): (Vec<_>, Vec<_>) =
            instances.iter().enumerate().partition(|(_, it)| it.is_copy());
        let mut replayer = Replayer::new(self, slots);
        for (module, instance) in originals.into_iter().chain(copies) {
            if self.total_size > MAX_MODEL_SIZE {
                return;
            }
            let context = Context {
                module,
                instances,
                slots,
                kind: model.kind,
                action: None,
                may_rename_actions: commands.may_rename_actions,
            };
            self.within(Some(instance), |this| {
                this.check_order(instance.members);
                for member in instance.members {
                    match member {
                        Member::Variable(_) => {}
                        Member::Invariant(source) => {
                            let condition = this.invariant(source, model.kind);
                            model.modules[module].invariant =
                                Some((condition, this.origins.add(source.span)));
                        }
                        Member::Command(source) => {
                            let written = source.action();
                            let place = |name| instance.place_of(name, this.input.text);
                            let action = written.map(|name| (place(name), name));
                            let action =
                                action.map(|(place, name)| this.action(place, name, &mut model.actions));
                            let context = Context { action: written, ..context };
                            let lower = |this: &mut Lowering<'a>| this.command(source.command(), context);
                            let mut lowered = replayer.lowered(this, source, (module, model.kind), lower);
                            lowered.iter_mut().for_each(|(command, _)| command.action = action);
                            commands.lowered.extend(lowered.map(|it| (module, it)));
                            commands.branching |= source.branches().len() > 1;
                            let mut weights = source.branches().iter().flat_map(|it| &it.weight);
                            commands.intervals |= weights.any(|it| it.upper.is_some());
                        }
                    }
                }
            });
        }
    }

    fn check_order(&mut self, members: &[Member]) {
        let (mut has_invariant, mut has_command) = (false, false);
        for member in members {
            match member {
                Member::Variable(variable) if has_invariant || has_command => {
                    self.error(
                        Code::SyntaxError,
                        variable.name,
                        "a module's variables must come before its invariant and commands",
                    );
                }
                Member::Invariant(condition) if has_invariant || has_command => {
                    self.error(
                        Code::SyntaxError,
                        condition.span,
                        "a module may have one invariant, before its commands",
                    );
                }
                Member::Variable(_) => {}
                Member::Invariant(_) => has_invariant = true,
                Member::Command(_) => has_command = true,
            }
        }
    }

    pub(super) fn invariant(&mut self, source: &'a ast::Expr, kind: ModelKind) -> Expr {
        if kind != ModelKind::TimedAutomaton {
            self.error(Code::TypeError, source.span, "only a `pta` or a `popta` can have invariants");
        }
        let condition = self.expect_counted(source, Type::Bool, "an invariant");
        self.shapes_states(&condition.uses, source.span);
        condition.expr
    }

    /// The index of an action. Its first use, at `place`, declares it.
    pub(super) fn action(&mut self, place: Span, written: Span, actions: &mut Vec<String>) -> usize {
        let name = self.text(place);
        if !self.names.contains_key(&(Namespace::Action, name)) {
            self.declare_numbered(Namespace::Action, name, place, format!("action [{name}]"), actions.len());
            actions.push(name.to_owned());
            return actions.len() - 1;
        }
        self.resolve_numbered(Namespace::Action, written).unwrap_or_default()
    }

    /// The command without its action, if its weights are understood.
    fn command(&mut self, source: &'a ast::Command, context: Context<'a, '_>) -> Option<Lowered> {
        let guard = self.expect_counted(&source.guard, Type::Bool, "a guard");
        self.shapes_states(&guard.uses, source.guard.span);
        let (first, last) = source.branches.first().zip(source.branches.last())?;
        let (mut bounds, mut branches) =
            (Vec::with_capacity(source.branches.len()), Vec::with_capacity(source.branches.len()));
        for branch in &source.branches {
            let weight = self.weight(branch.weight.as_ref(), context.kind, &mut bounds);
            let origin = self.origins.add(branch.weight.as_ref().map_or(branch.span, |weight| weight.span));
            let mut lowered = Branch { weight, assignments: Vec::new(), resets: Vec::new(), origin };
            self.assignments(&branch.assignments, context, &mut lowered);
            branches.push(lowered);
        }
        let guard_origin = self.origins.add(source.guard.span);
        let command = Command {
            action: None,
            guard: guard.expr,
            branches,
            guard_origin,
            origin: self.origins.add(first.span.to(last.span)),
        };
        let uses = Uses::of(&bounds);
        (!uses.broken).then_some((command, uses.undefined))
    }

    /// Adds each of its bounds to `bounds`.
    pub(super) fn weight(
        &mut self,
        source: Option<&'a ast::Weight>,
        kind: ModelKind,
        bounds: &mut Vec<Typed>,
    ) -> Weight {
        match source {
            None => Weight::Exactly(Expr::int(1)),
            Some(ast::Weight { lower, upper: None, .. }) => Weight::Exactly(self.bound(lower, kind, bounds)),
            Some(ast::Weight { lower, upper: Some(upper), .. }) => {
                Weight::Between(self.bound(lower, kind, bounds), self.bound(upper, kind, bounds))
            }
        }
    }

    fn bound(&mut self, source: &'a ast::Expr, kind: ModelKind, bounds: &mut Vec<Typed>) -> Expr {
        let what = if kind == ModelKind::ContinuousChain { "a rate" } else { "a probability" };
        let bound = self.expect_counted(source, Type::Double, what);
        self.forbid_clocks(&bound, source.span, what);
        self.weighs_branch(&bound.uses, source.span);
        let expr = bound.expr.clone();
        bounds.push(bound);
        expr
    }

    fn assignments(&mut self, sources: &'a [ast::Assignment], context: Context<'a, '_>, branch: &mut Branch) {
        branch.assignments.reserve_exact(sources.len());
        let mut written = rustc_hash::FxHashMap::default();
        for source in sources {
            let (name, target) =
                (self.renamed(source.variable), self.resolve(Namespace::Value, source.variable));
            if let Some(earlier) =
                (sources.len() > 1).then(|| written.insert(name, source.variable)).flatten()
            {
                let twice = Diagnostic::new(
                    Code::DuplicateName,
                    source.variable,
                    format!("`{name}` is set twice in one update"),
                );
                self.report(twice.with_related(Home::SameFile, earlier, "first set here"));
            }
            let slot =
                (target.ty != Type::Unknown).then(|| self.writable(name, source.variable, context)).flatten();
            let what = format_args!("the new value of `{name}`");
            let mut value = match (slot, target.ty) {
                (None, _) => self.expr(&source.value),
                (_, Type::Clock) => self.expect_counted(&source.value, Type::Int, what),
                (_, ty) => self.expect_counted(&source.value, ty, what),
            };
            self.forbid_clocks(&value, source.value.span, what);
            if target.ty == Type::Clock {
                value.uses.against_clock();
                if value.uses.variables {
                    self.advise(refused(source.value.span, "a reset of a clock to anything but a constant"));
                }
            }
            self.shapes_states(&value.uses, source.value.span);
            let assignment = Assignment {
                target: slot.unwrap_or_default(),
                value: value.expr,
                origin: self.origins.add(source.span),
            };
            if target.ty == Type::Clock {
                branch.resets.push(assignment)
            } else {
                branch.assignments.push(assignment)
            }
        }
    }

    /// The index of the variable or clock, or `None` after reporting that the command may not write it.
    fn writable(&mut self, name: &str, span: Span, context: Context<'a, '_>) -> Option<usize> {
        let definition = *self.names.get(&(Namespace::Value, name))?;
        let slot = context
            .slots
            .binary_search_by_key(&definition, |slot| slot.definition)
            .map(|found| &context.slots[found]);
        let message = match slot.map(|slot| (slot.owner, slot.index)) {
            Err(_) => format!("`{name}` is no variable, so it cannot be updated"),
            Ok((Some(owner), index)) if owner == context.module => return Some(index),
            // A copy that failed to rename its variable has been told so.
            Ok((Some(_), _)) if context.instances[context.module].is_copy() && self.text(span) == name => {
                return None;
            }
            Ok((Some(owner), _)) => {
                let owner = context.instances[owner].name.map_or("", |owner| self.text(owner));
                format!("`{name}` belongs to the module `{owner}`, and no other may update it")
            }
            Ok((None, index)) if context.action.is_none() => return Some(index),
            Ok((None, index)) => {
                let action =
                    context.action.map(|it| self.renamed(it)).filter(|_| !context.may_rename_actions);
                if *self.writers.entry((action, definition)).or_insert(context.module) == context.module {
                    let what =
                        "a command with an action that updates a global variable, though Storm reads it";
                    self.advise(refused(span, what));
                    return Some(index);
                }
                format!("two modules that may fire together cannot both update the global variable `{name}`")
            }
        };
        let declared = self.definitions[definition].name;
        self.report(Diagnostic::new(Code::TypeError, span, message).with_related(
            Home::SameFile,
            declared,
            "declared here",
        ));
        None
    }

    pub(super) fn forbid_clocks(&mut self, value: &Typed, span: Span, what: impl Display) {
        if value.uses.clocks {
            self.error(
                Code::TypeError,
                span,
                format!("{what} cannot depend on a clock; only guards and invariants can"),
            );
        }
    }
}
