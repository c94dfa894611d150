//! The statements of updates and functions.

use paramata_model::{Cell, Script};

use super::Lowering;
use super::names::{Access, Meaning, Namespace};
use super::types::Type;
use super::value::Term;
use crate::imitator::ast::{Form, Node};
use crate::imitator::token::Token;
use crate::{Code, Diagnostic, Span};

/// The most local variables of one function or update, as the interpreter has it.
const MAX_SLOTS: usize = u16::MAX as usize;

impl<'a> Lowering<'a> {
    /// What follows a transition's `do`.
    pub(super) fn update(&mut self, node: &'a Node) -> Script {
        self.frame.may_change = true;
        let script = self.block(node);
        (self.frame.may_change, self.frame.slots) = (false, 0);
        script
    }

    fn block(&mut self, node: &'a Node) -> Script {
        node.present().and_then(|node| self.statement(node)).unwrap_or(Script::Block(Vec::new()))
    }

    pub(super) fn statement(&mut self, node: &'a Node) -> Option<Script> {
        self.within_limits(node, |this| this.known_statement(node)).flatten()
    }

    fn known_statement(&mut self, node: &'a Node) -> Option<Script> {
        match (node.form, &node.operands[..]) {
            (Form::Block, statements) => {
                let outer = self.frame.locals.len();
                let mut scripts: Vec<Script> =
                    statements.iter().filter_map(|it| self.statement(it)).collect();
                self.frame.locals.truncate(outer);
                if scripts.len() == 1 { scripts.pop() } else { Some(Script::Block(scripts)) }
            }
            (Form::Staged, stages) => {
                self.unsupported(node.span, "version 3.4 dropped `seq … then`; list the updates in the order in which they are to run");
                Some(Script::Block(stages.iter().map(|stage| self.block(stage)).collect()))
            }
            (Form::Assign, [place, value]) => self.assignment(place, value, node.span),
            (Form::Primed, [place, mark, value]) => {
                let message = "this is how version 2 wrote an update; write `:=` in place of `' =`";
                let edits = vec![(Span { start: place.span.end, end: mark.span.end }, " :=".to_owned())];
                self.report(
                    Diagnostic::new(Code::SyntaxError, mark.span, message).with_fix("Change to `:=`", edits),
                );
                self.assignment(place, value, node.span)
            }
            (Form::Local(name), [ty, initial]) => {
                let ty = self.discrete_type(ty);
                let value = self.stored(initial, &ty);
                let cell = self.declare_local(name, ty, Access::Free);
                Some(Script::Assign(cell, Vec::new(), value?.into(), self.origin(node.span)))
            }
            (Form::If, [condition, then, otherwise]) => {
                let (condition, then, otherwise) =
                    (self.typed(condition, &Type::Bool), self.block(then), self.block(otherwise));
                Some(Script::If([condition?, then, otherwise].into()))
            }
            (Form::While, [condition, body]) => {
                let (test, body) = (self.typed(condition, &Type::Bool), self.block(body));
                Some(Script::While([test?, body].into(), self.origin(condition.span)))
            }
            (Form::For(counter, is_down), [first, last, body]) => {
                let [first, last] = [first, last].map(|end| self.typed(end, &Type::Int));
                let slot = self.frame.slots;
                self.declare_local(counter, Type::Int, Access::Counter);
                let body = self.block(body);
                self.frame.locals.pop();
                Some(Script::For(slot, is_down, [first?, last?, body].into()))
            }
            (Form::Return, _) => {
                self.mistyped(node.span, "`return` can only be the last statement of a function")
            }
            (Form::Call(_), _) => self.typed(node, &Type::Any),
            _ => self.idle(node),
        }
    }

    /// IMITATOR computes a discrete expression that stands as a statement, and drops its value.
    fn idle(&mut self, node: &'a Node) -> Option<Script> {
        let value = self.value(node);
        let code = if value.is_discrete() { Code::NoEffect } else { Code::SyntaxError };
        let problem = match (node.form, &node.operands[..]) {
            (Form::Infix(Token::Equal), [place, new]) => Diagnostic::new(
                code,
                node.span,
                "this compares and changes nothing; an assignment is written with `:=` or `<-`",
            )
            .with_fix(
                "Change to `:=`",
                vec![(Span { start: place.span.end, end: new.span.start }, " := ".to_owned())],
            ),
            _ => Diagnostic::new(code, node.span, "this does nothing; expected `:=` and a value after it"),
        };
        self.report(problem);
        if let Term::Discrete(script) = value.term { Some(script) } else { None }
    }

    pub(super) fn new_slot(&mut self, span: Span) -> Cell {
        if self.frame.slots == MAX_SLOTS {
            self.exceed(
                span,
                format!("a function or an update may have at most {MAX_SLOTS} local variables"),
            );
        }
        self.frame.slots += 1;
        Cell::Local(self.frame.slots - 1)
    }

    pub(super) fn declare_local(&mut self, name: Span, ty: Type, access: Access) -> Cell {
        let cell = self.new_slot(name);
        self.bind(
            Namespace::Value,
            name,
            format!("{} : {ty}", self.text(name)),
            Meaning::Variable(cell, ty, access),
        );
        cell
    }

    fn stored(&mut self, node: &'a Node, ty: &Type) -> Option<Script> {
        let value = self.value(node);
        self.note_stored(node, &value);
        self.convert(value, ty, node.span)
    }

    fn assignment(&mut self, place: &'a Node, new: &'a Node, span: Span) -> Option<Script> {
        if !self.is_named(place) {
            return self.element_assignment(place, new, span);
        }
        let kind = match self.meaning(Namespace::Value, place) {
            Meaning::Clock(clock) => {
                self.frame.effects.sets_clock = true;
                let value = self.value(new);
                return Some(Script::SetClock(clock, self.linear(value, new.span)?, self.origin(span)));
            }
            Meaning::Variable(cell, ty, Access::Free) => {
                self.note_written(cell, span);
                return Some(Script::Assign(
                    cell,
                    Vec::new(),
                    self.stored(new, &ty)?.into(),
                    self.origin(span),
                ));
            }
            Meaning::Variable(_, _, Access::Argument) => Some("an argument"),
            Meaning::Variable(_, _, Access::Counter) => Some("the counter of a loop"),
            Meaning::Constant(_) => Some("a constant"),
            Meaning::Parameter(_) => Some("a parameter"),
            Meaning::Family(_) => Some("an array under `synt_var`"),
            _ => None,
        };
        self.value(new);
        self.mistyped(
            place.span,
            format!("`{}` is {}, so it cannot be given a new value", self.excerpt(place.span), kind?),
        )
    }

    fn element_assignment(&mut self, place: &'a Node, new: &'a Node, span: Span) -> Option<Script> {
        let (Form::Index, [whole, index]) = (place.form, &place.operands[..]) else {
            return self
                .mistyped(place.span, "only a variable, a clock or an element can be given a new value");
        };
        let (container, position) = (self.value(whole), self.typed(index, &Type::Int));
        let element = match &container.ty {
            Type::Sequence(super::types::Container::Array(_), element) => (**element).clone(),
            Type::Unknown => Type::Unknown,
            other => {
                self.error(
                    Code::TypeError,
                    whole.span,
                    format!("only the elements of an array can be set, and this is `{other}`"),
                )
                .ty
            }
        };
        let (value, position) = self.stored(new, &element).zip(position)?;
        let Term::Discrete(script) = container.term else { return None };
        let Ok((cell, mut indices)) = self.altered_place(script, &container.ty, span) else {
            return self.mistyped(
                whole.span,
                format!("`{}` is no variable, so its elements cannot be set", self.excerpt(whole.span)),
            );
        };
        indices.push(position);
        Some(Script::Assign(cell, indices, value.into(), self.origin(span)))
    }
}
