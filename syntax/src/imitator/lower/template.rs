//! Templates and `forall`, which are expanded by lowering their text again with other meanings for some names.

use super::Lowering;
use super::names::{Meaning, Namespace};
use super::types::Type;
use super::value::Value;
use crate::Span;
use crate::imitator::ast::{Automaton, Form, Node};
use crate::imitator::token::Token;

impl<'a> Lowering<'a> {
    /// Visits a node, or what it repeats once for each value if it is a `forall`.
    pub(super) fn for_each(&mut self, node: &'a Node, visit: &mut dyn FnMut(&mut Self, &'a Node)) {
        let (Form::Forall(name), [first, last, body]) = (node.form, &node.operands[..]) else {
            return visit(self, node);
        };
        // What it would have declared is not known.
        if self.over_range(name, [first, last, body], visit).is_none() {
            self.scope.is_partial |= body.form != Form::Transition
                && !self.frame.locals.iter().any(|local| local.2.meaning == Meaning::Unknown);
        }
    }

    /// Visits the body of a quantifier for each value of its name, unless the range has an error or is too long.
    pub(super) fn over_range(
        &mut self,
        name: Span,
        [first, last, body]: [&'a Node; 3],
        visit: &mut dyn FnMut(&mut Self, &'a Node),
    ) -> Option<()> {
        let (first, last) = (self.integer(first), self.integer(last));
        let mut range = first?..=last?;
        self.expansions += 1;
        let whole = range.try_for_each(|index| {
            let signature = format!("{} : int", self.text(name));
            self.bind(Namespace::Value, name, signature, Meaning::Constant(Value::number(index)));
            let visited = self.within_limits(body, |this| this.for_each(body, visit));
            self.frame.locals.pop();
            visited
        });
        self.expansions -= 1;
        whole
    }

    /// Lowers an `instantiate`, and gives the index of its template.
    pub(super) fn instantiate(&mut self, node: &'a Node, templates: &[&'a Automaton]) -> Option<usize> {
        let (Form::Instance(callee), [name, arguments @ ..]) = (node.form, &node.operands[..]) else {
            return None;
        };
        let (name, span) = self.full_name(Namespace::Automaton, name)?;
        let found = self.expect_name(Namespace::Template, self.text(callee), callee);
        let Meaning::Numbered(index) = found else {
            self.declare(Namespace::Automaton, &name, span, format!("automaton {name}"), Meaning::Unknown);
            return None;
        };
        let wanted = templates[index].arguments.as_deref().unwrap_or_default();
        let mut meanings: Vec<Meaning> = arguments
            .iter()
            .zip(wanted)
            .map(|(node, (_, ty))| self.argument(node, ty).unwrap_or(Meaning::Unknown))
            .collect();
        if self.check_count(self.text(callee), wanted.len(), arguments.len(), node.span).is_none() {
            meanings.clear();
        }
        self.with_arguments(wanted, meanings, |this| {
            this.add_automaton(&name, span, &templates[index].members)
        });
        Some(index)
    }

    /// Checks a template that has no instance, with arguments that fit everywhere.
    pub(super) fn check_template(&mut self, template: &'a Automaton) {
        let (obstacle, wanted) = (self.obstacle.clone(), template.arguments.as_deref().unwrap_or_default());
        let (read, locations) = (self.read.clone(), Namespace::Location(usize::MAX));
        self.with_arguments(wanted, Vec::new(), |this| _ = this.automaton(usize::MAX, &template.members));
        self.scope.entries.remove(&locations);
        self.scope.accepting.retain(|(automaton, _)| *automaton != usize::MAX);
        (self.obstacle, self.read) = (obstacle, read);
    }

    fn with_arguments(
        &mut self,
        arguments: &'a [(Span, Node)],
        meanings: Vec<Meaning>,
        lower: impl FnOnce(&mut Self),
    ) {
        let (outer, mut meanings) = (std::mem::take(&mut self.frame.locals), meanings.into_iter());
        for (name, ty) in arguments {
            let namespace =
                if ty.form == Form::Type(Token::Action) { Namespace::Action } else { Namespace::Value };
            let signature = format!("{} : {}", self.text(*name), self.excerpt(ty.span));
            self.bind(namespace, *name, signature, meanings.next().unwrap_or(Meaning::Unknown));
        }
        self.expansions += 1;
        lower(self);
        self.expansions -= 1;
        self.frame.locals = outer;
    }

    /// An argument takes the place of its name in the text, whatever type the template gives that.
    fn argument(&mut self, node: &'a Node, written: &'a Node) -> Option<Meaning> {
        if written.form == Form::Type(Token::Action) {
            return self.declare_action(node).map(Meaning::Numbered);
        }
        if self.is_named(node) {
            return Some(self.meaning(Namespace::Value, node));
        }
        let value = self.value(node);
        let (ty, script) = (value.ty.clone(), self.convert(value, &Type::Any, node.span)?);
        Some(Meaning::Constant(Value::datum(ty, self.compute(&script, node.span)?)))
    }
}
