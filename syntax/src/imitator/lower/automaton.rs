//! Automata: their actions, locations and transitions.

use paramata_model::{self as model, Branch, Command, Edge, Expr, Location, Module, Weight};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowering;
use super::names::{Meaning, Namespace};
use crate::imitator::ast::{Form, ItemKind, Node};
use crate::imitator::parse::Tree;
use crate::imitator::token::Token;
use crate::{Code, Diagnostic, Span};

/// What an automaton becomes.
#[derive(Default)]
pub(super) struct Parts {
    locations: Vec<Location>,
    transitions: Vec<(Command, Edge)>,
    /// The actions that it declares, each with the place, and those that it uses.
    declared: FxHashMap<usize, Span>,
    used: FxHashSet<usize>,
    /// Whether something that may declare or use an action was lost to an error.
    has_gaps: bool,
}

impl<'a> Lowering<'a> {
    pub(super) fn lower_automata(&mut self, tree: &'a Tree) {
        let mut templates = Vec::new();
        for item in &tree.items {
            if let ItemKind::Automaton(template) = &item.kind
                && let Some(arguments) = &template.arguments
            {
                let (name, shown) = (
                    self.text(template.name),
                    arguments.iter().map(|(name, ty)| self.excerpt(name.to(ty.span))),
                );
                let signature = format!("template {name}({})", shown.collect::<Vec<_>>().join(", "));
                self.declare(
                    Namespace::Template,
                    name,
                    template.name,
                    signature,
                    Meaning::Numbered(templates.len()),
                );
                self.check_distinct(arguments);
                templates.push(template);
            }
        }
        let mut instantiated = FxHashSet::default();
        for item in &tree.items {
            match &item.kind {
                ItemKind::Automaton(it) if it.arguments.is_none() => {
                    self.add_automaton(self.text(it.name), it.name, &it.members)
                }
                ItemKind::Instance(whole) => self.for_each(whole, &mut |this, node| {
                    if whole.form != node.form {
                        this.check_order_of_arguments(node);
                    }
                    instantiated.extend(this.instantiate(node, &templates))
                }),
                _ => {}
            }
        }
        for (_, template) in templates.iter().enumerate().filter(|(index, _)| !instantiated.contains(index)) {
            self.check_template(template);
        }
        for item in &tree.items {
            let ItemKind::Controllable(is_controller, nodes) = &item.kind else { continue };
            let mut listed = FxHashSet::default();
            for node in nodes {
                self.for_each(node, &mut |this, node| listed.extend(this.action_of_player(node)));
            }
            let all = 0..self.model.actions.len();
            self.scope.controllable = all.filter(|it| listed.contains(it) == *is_controller).collect();
        }
        self.drop_blocked_transitions();
        self.settle_rates();
    }

    fn action_of_player(&mut self, node: &'a Node) -> Option<usize> {
        let (name, span) = self.full_name(Namespace::Action, node)?;
        let Some(meaning) = self.look_up(Namespace::Action, &name, span) else {
            let unknown =
                Diagnostic { code: Code::UnknownAction, ..self.unknown(Namespace::Action, &name, span)? };
            self.report(unknown.with_severity(crate::Severity::Warning));
            return None;
        };
        if let Meaning::Numbered(index) = meaning { Some(index) } else { None }
    }

    pub(super) fn add_automaton(&mut self, name: &str, span: Span, members: &'a [Node]) {
        let index = self.model.modules.len();
        self.declare(
            Namespace::Automaton,
            name,
            span,
            format!("automaton {}", self.text(span)),
            Meaning::Numbered(index),
        );
        let parts = self.automaton(index, members);
        let mut unused: Vec<_> = parts
            .declared
            .iter()
            .filter(|(action, _)| !parts.used.contains(action) && !parts.has_gaps)
            .collect();
        unused.sort();
        for (&action, &span) in unused {
            let message = format!(
                "`{name}` declares `{}` but has no transition with it, so no automaton can ever take it",
                self.model.actions[action]
            );
            self.report(Diagnostic::new(Code::UnusedAction, span, message));
            self.blocked_actions.insert(action);
        }
        let (commands, edges) = parts.transitions.into_iter().unzip();
        self.model.modules.push(Module { name: name.to_owned(), invariant: None, commands });
        self.automata.automata.push(model::Automaton { locations: parts.locations, initial: 0, edges });
    }

    /// A module takes part only in the actions of its commands, so what an unused declaration blocks must go.
    fn drop_blocked_transitions(&mut self) {
        for (module, automaton) in self.model.modules.iter_mut().zip(&mut self.automata.automata) {
            let all =
                std::mem::take(&mut module.commands).into_iter().zip(std::mem::take(&mut automaton.edges));
            (module.commands, automaton.edges) = all
                .filter(|(command, _)| command.action.is_none_or(|it| !self.blocked_actions.contains(&it)))
                .unzip();
        }
    }

    pub(super) fn automaton(&mut self, index: usize, members: &'a [Node]) -> Parts {
        let mut parts = Parts {
            has_gaps: members.iter().any(|it| matches!(it.form, Form::Missing | Form::TooDeep)),
            ..Parts::default()
        };
        for member in members {
            match (member.form, &member.operands[..]) {
                (Form::Actions, [opening, actions @ ..]) => {
                    if opening.form == Form::Keyword(Token::Synclabs) {
                        self.outdated(opening.span, "actions");
                    }
                    for action in actions {
                        self.for_each(action, &mut |this, node| match this.declare_action(node) {
                            Some(action) => _ = parts.declared.entry(action).or_insert(node.span),
                            None => parts.has_gaps = true,
                        });
                    }
                }
                (Form::Location(name), [attributes, _, stay]) => {
                    let signature = self.excerpt(member.span);
                    self.declare(
                        Namespace::Location(index),
                        self.text(name),
                        name,
                        signature,
                        Meaning::Numbered(parts.locations.len()),
                    );
                    let has = |kind| attributes.operands.iter().any(|it| it.form == Form::Keyword(kind));
                    if has(Token::Accepting) {
                        self.scope.accepting.push((index, parts.locations.len()));
                    }
                    parts.locations.push(self.location(index, name, has(Token::Urgent), stay));
                }
                _ => {}
            }
        }
        let mut source = None::<usize>;
        for member in members {
            match (member.form, source) {
                (Form::Location(_), _) => source = Some(source.map_or(0, |last| last + 1)),
                (Form::Actions | Form::Missing | Form::TooDeep, _) => {}
                (_, None) if parts.has_gaps => {}
                (_, None) => {
                    _ = self.error(Code::SyntaxError, member.span, "a transition needs a location before it")
                }
                (_, Some(source)) => self.for_each(member, &mut |this, node| {
                    let transition = this
                        .within_limits(node, |this| this.transition(index, source, node, &mut parts))
                        .flatten();
                    parts.has_gaps |= transition.is_none();
                    parts.transitions.extend(transition);
                }),
            }
        }
        parts
    }

    /// The index of an action, which its first mention declares.
    pub(super) fn declare_action(&mut self, node: &'a Node) -> Option<usize> {
        let (name, span) = self.full_name(Namespace::Action, node)?;
        if self.look_up(Namespace::Action, &name, span).is_some() {
            return self.numbered(Namespace::Action, node);
        }
        let (index, signature) = (self.model.actions.len(), format!("{name} : action"));
        // A member of a family shares the family's symbol.
        let family = self
            .scope
            .get(Namespace::Action, self.text(span))
            .map(|it| self.facts.symbols.declared[it.symbol].span);
        self.declare(Namespace::Action, &name, family.unwrap_or(span), signature, Meaning::Numbered(index));
        self.model.actions.push(name.into_owned());
        Some(index)
    }

    fn location(&mut self, automaton: usize, name: Span, is_urgent: bool, stay: &'a Node) -> Location {
        let (mut invariant, rates) = (None, self.rates(automaton, &stay.operands));
        for part in &stay.operands {
            match part.form {
                Form::Keyword(Token::While) => self.outdated(part.span, "invariant"),
                Form::Keyword(Token::Wait) => {
                    let hint = Diagnostic::new(
                        Code::OutdatedSyntax,
                        part.span,
                        "`wait` is left from older versions, and means nothing",
                    );
                    self.report(hint.with_fix("Remove it", vec![(part.span, String::new())]));
                }
                Form::Keyword(_) | Form::Stop | Form::Flow => {}
                _ => invariant = Some((self.guard(part), self.origin(part.span))),
            }
        }
        let invariant = invariant.unwrap_or_else(|| (Expr::TRUE, self.origin(name)));
        Location { name: self.text(name).to_owned(), invariant, is_urgent, rates }
    }

    fn transition(
        &mut self,
        automaton: usize,
        source: usize,
        node: &'a Node,
        parts: &mut Parts,
    ) -> Option<(Command, Edge)> {
        let [guard, label, update, target] = &node.operands[..] else { return None };
        let (condition, update) = (self.guard(guard), self.update(update));
        let (action, target) = (
            label.present().map(|label| self.action_of(label, parts)),
            self.numbered(Namespace::Location(automaton), target),
        );
        let action = action.map_or(Some(None), |action| action.map(Some))?;
        let (guard_origin, origin) = (self.origin(guard.span), self.origin(node.span));
        let branch = Branch {
            weight: Weight::Exactly(Expr::int(1)),
            assignments: Vec::new(),
            resets: Vec::new(),
            origin,
        };
        Some((
            Command { action, guard: condition, branches: vec![branch], guard_origin, origin },
            Edge { source, target: target?, update },
        ))
    }

    fn action_of(&mut self, label: &'a Node, parts: &mut Parts) -> Option<usize> {
        let action = self.numbered(Namespace::Action, label)?;
        if !parts.declared.contains_key(&action) && !parts.has_gaps {
            let message =
                format!("`{}` is not among the `actions` of this automaton", self.excerpt(label.span));
            let last = parts
                .declared
                .values()
                .max()
                .map(|last| (Span::at(last.end), format!(", {}", self.text(label.span))));
            let error = Diagnostic::new(Code::UnknownName, label.span, message);
            self.report(match last.filter(|_| label.form == Form::Name) {
                Some(edit) => error.with_fix("Add it to `actions`", vec![edit]),
                None => error,
            });
        }
        parts.used.insert(action);
        Some(action)
    }
}
