//! The sections of a model, and their parts.

use super::expr::is_number;
use super::{Review, refused};
use crate::Span;
use crate::imitator::ast::{Form, Init, Item, ItemKind, Node};
use crate::imitator::token::Token;

/// The sections in IMITATOR's order, each with whether it may be repeated.
const ORDER: [(&str, bool); 10] = [
    ("a player's actions", false),
    ("`#include`", true),
    ("`var`", false),
    ("`synt_var`", false),
    ("functions", true),
    ("automata, templates and `#include`", true),
    ("`instantiate`", true),
    ("`forall … instantiate`", true),
    ("`init`", false),
    ("the last `end`", false),
];

impl Review<'_> {
    pub(super) fn sections(&mut self, items: &[Item]) {
        let mut reached = None;
        for item in items {
            let (first, word) = self.token_from(item.span.start);
            let place = match &item.kind {
                // What comes after it may belong to it.
                ItemKind::Broken => return,
                ItemKind::Controllable(..) => 0,
                ItemKind::Mark if first == Token::End => 9,
                ItemKind::Mark if reached <= Some(1) => 1,
                ItemKind::Variables(_) => 2,
                ItemKind::Families(_) => 3,
                ItemKind::Function(_) => 4,
                ItemKind::Automaton(_) | ItemKind::Mark => 5,
                ItemKind::Instance(_) => 6 + usize::from(first == Token::Forall),
                ItemKind::Init(_) => 8,
            };
            match (reached, ORDER[place]) {
                (Some(later), (name, _)) if later > place => {
                    self.refuse(word, format!("{name} after {}; move this up", ORDER[later].0))
                }
                (Some(same), (name, false)) if same == place => {
                    self.refuse(word, format!("{name} twice in one file; keep one"))
                }
                _ => {}
            }
            reached = reached.max(Some(place));
            self.section(item);
        }
    }

    fn section(&mut self, item: &Item) {
        match &item.kind {
            ItemKind::Variables(declarations) => declarations.iter().for_each(|it| self.declaration(it)),
            ItemKind::Controllable(_, actions) => actions.iter().for_each(|it| _ = self.unrepeated(it)),
            ItemKind::Function(function) => {
                let types = function.arguments.iter().map(|(_, ty)| ty);
                self.no_comma_after(types.clone().next_back());
                types.chain([&function.result]).for_each(|ty| self.discrete_type(ty));
                self.block(&function.body);
            }
            ItemKind::Automaton(automaton) => {
                self.no_comma_after(automaton.arguments.iter().flatten().map(|(_, ty)| ty).next_back());
                automaton.members.iter().enumerate().for_each(|(index, it)| self.member(it, index == 0));
            }
            ItemKind::Instance(instance) => self.instance(instance),
            ItemKind::Init(init) => self.init(init, item.span),
            ItemKind::Mark => {
                if let [(Token::Include, word), (_, path), ..] = self.tokens(item.span)
                    && let gap = (Span { start: word.end, end: path.start })
                    && self.text(gap) != " "
                {
                    let refusal = refused(*word, "anything but one space between `#include` and its path");
                    self.found.push(refusal.with_fix("Leave one space", vec![(gap, " ".to_owned())]));
                }
            }
            ItemKind::Families(_) | ItemKind::Broken => {}
        }
    }

    fn declaration(&mut self, node: &Node) {
        let Some((ty, names)) = node.operands.split_last() else { return };
        if names.is_empty() {
            self.found.push(refused(node.span, "a declaration without a name").replacing(""));
        }
        names.iter().for_each(|name| self.expression(name));
        if ty.form != Form::Type(Token::Constant) {
            self.discrete_type(ty);
        }
    }

    fn discrete_type(&mut self, node: &Node) {
        if node.form == Form::Type(Token::Constant) {
            self.found.push(refused(node.span, "`constant` here; write `rational`").replacing("rational"));
        }
        for part in &node.operands {
            match part.form {
                Form::Type(_) => self.discrete_type(part),
                Form::Literal(_) => {}
                _ => self.refuse(part.span, "a length that is not written in digits"),
            }
        }
    }

    fn member(&mut self, node: &Node, is_first: bool) {
        let node = self.unrepeated(node);
        match (node.form, &node.operands[..]) {
            (Form::Actions, [opening, actions @ ..]) => {
                if !is_first {
                    self.refuse(opening.span, "a list of actions here; keep one, before the first location");
                }
                for action in actions {
                    match self.quantified(action) {
                        Some(body) if body.form == Form::Name => _ = self.unrepeated(action),
                        Some(body) => _ = self.unrepeated(body),
                        None => {}
                    }
                }
            }
            (Form::Location(_), [attributes, cost, stay]) => {
                self.no_repetition(&attributes.operands);
                self.linear(cost);
                self.stay(&stay.operands);
            }
            (Form::Transition, [guard, _, update, _]) => {
                self.condition(guard);
                self.block(update);
            }
            _ => {}
        }
    }

    fn no_repetition(&mut self, parts: &[Node]) {
        let is_repeated = |index: &usize| parts[..*index].iter().any(|it| it.form == parts[*index].form);
        if let Some(index) = (1..parts.len()).find(is_repeated) {
            let word = self.token_from(parts[index].span.start).1;
            self.refuse(word, format!("`{}` twice in one location; keep one", self.text(word)));
        }
    }

    fn stay(&mut self, parts: &[Node]) {
        self.no_repetition(parts);
        for (index, part) in parts.iter().enumerate() {
            match part.form {
                Form::Keyword(Token::Wait)
                    if index + 1 < parts.len() || self.text(part.span).contains('(') =>
                {
                    self.found.push(refused(part.span, "this `wait`, which means nothing").replacing(""))
                }
                Form::Keyword(_) => {}
                Form::Stop | Form::Flow => {
                    for rate in &part.operands {
                        let rate = self.unrepeated(rate);
                        self.expression(rate);
                    }
                }
                _ => self.condition(part),
            }
        }
    }

    fn block(&mut self, node: &Node) {
        if node.form == Form::Staged {
            return self
                .refuse(self.token_from(node.span.start).1, "`seq … then`; list the updates in order");
        }
        for statement in &node.operands {
            match (statement.form, &statement.operands[..]) {
                (Form::Block, _) => {
                    if !matches!(&statement.operands[..], [only] if !only.form.is_statement()) {
                        self.refuse(statement.span, "parentheses around these updates; remove them");
                    }
                    self.block(statement);
                }
                (Form::If, [condition, then, otherwise]) => {
                    self.expression(condition);
                    // Parentheses may enclose all the branches, or none.
                    let branches = [then, otherwise].into_iter().filter_map(Node::present);
                    let is_enclosed =
                        |it: &Node| matches!(&it.operands[..], [only] if only.form == Form::Block);
                    let are_enclosed = branches.clone().all(is_enclosed);
                    branches.for_each(|it| self.block(if are_enclosed { &it.operands[0] } else { it }));
                }
                (Form::While | Form::For(..), [ends @ .., body]) => {
                    ends.iter().for_each(|it| self.expression(it));
                    self.block(body);
                }
                (Form::Local(_), [ty, value]) => {
                    self.discrete_type(ty);
                    self.expression(value);
                }
                _ => self.expression(statement),
            }
            if matches!(statement.form, Form::If | Form::While | Form::For(..))
                && let (Token::Semicolon | Token::Comma, mark) = self.token_from(statement.span.end)
            {
                let what = format!("a `{}` after `end` or `done`", self.text(mark));
                self.found.push(refused(mark, what).replacing(""));
            }
        }
    }

    fn instance(&mut self, node: &Node) {
        let instance = self.quantified(node).map_or(node, |body| self.unrepeated(body));
        let (Form::Instance(_), [name, arguments @ ..]) = (instance.form, &instance.operands[..]) else {
            return;
        };
        match (node.form, &name.operands[..]) {
            (Form::Forall(counter), [family, index])
                if family.form == Form::Name && self.text(index.span) == self.text(counter) => {}
            (Form::Forall(counter), _) => self.refuse(
                name.span,
                format!("this name after `forall`; its one index must be `{}`", self.text(counter)),
            ),
            (_, []) => {}
            _ => self.refuse(name.span, "an index in the name of an instance outside `forall`"),
        }
        self.no_comma_after(arguments.last());
        let is_plain = |it: &&Node| {
            is_number(it) || matches!(it.form, Form::Name | Form::Literal(Token::True | Token::False))
        };
        for argument in arguments.iter().filter(|it| !is_plain(it)) {
            self.refuse(
                argument.span,
                "an argument that is neither a name nor a number; declare a constant for it",
            );
        }
    }

    fn init(&mut self, init: &Init, whole: Span) {
        if !init.is_old {
            self.parts_of_init(whole);
        }
        for entry in &init.discrete {
            let body = self.quantified(entry).map(|body| self.unrepeated(body));
            let [place, value] = &body.unwrap_or(entry).operands[..] else { continue };
            let automaton = if place.form == Form::LocationOf { &place.operands[0] } else { place };
            match (body, automaton.form == Form::Index) {
                (Some(_), true) | (None, false) => self.expression(value),
                (Some(_), false) => _ = self.unrepeated(entry),
                (None, true) => self
                    .refuse(automaton.span, "an index here outside `forall`; write the name as in `A___0`"),
            }
        }
        for conjunction in &init.continuous {
            self.condition_start = Some(conjunction.span.start);
            self.initial_constraint(conjunction, init.is_old);
        }
    }

    fn parts_of_init(&mut self, whole: Span) {
        let tokens = self.tokens(whole);
        let mut seen = [false; 2];
        for pair in tokens.windows(2) {
            match [pair[0].0, pair[1].0] {
                [Token::Continuous | Token::Discrete | Token::Rational | Token::Rat, Token::Equal]
                    if std::mem::replace(&mut seen[usize::from(pair[0].0 == Token::Continuous)], true) =>
                {
                    self.refuse(pair[0].1, "this part of `init` twice; join the two")
                }
                [Token::LeftBrace, Token::RightBrace] => self.refuse(pair[1].1, "an empty `init`"),
                [last, Token::RightBrace] if last != Token::Semicolon => {
                    let edit = (Span::at(pair[0].1.end), ";".to_owned());
                    let refusal = refused(pair[1].1, "a part of `init` without a `;` at its end");
                    self.found.push(refusal.with_fix("Insert `;`", vec![edit]));
                }
                _ => {}
            }
        }
    }

    fn initial_constraint(&mut self, node: &Node, is_old: bool) {
        match (node.form, &node.operands[..]) {
            (Form::Infix(Token::And), all) => {
                all[..all.len() - 1].iter().for_each(|it| self.respell(it.span, &[Token::WordAnd], "&"));
                all.iter().for_each(|it| self.initial_constraint(it, is_old));
            }
            (Form::Group, [inner]) => {
                self.no_leading_and(node);
                if !is_old && inner.form == Form::Infix(Token::And) && self.is_in_parentheses(node) {
                    let what = "parentheses around several constraints of `init`";
                    self.found.push(refused(node.span, what).unwrapping());
                }
                self.initial_constraint(inner, is_old);
            }
            (Form::Forall(_), _) => {
                let body = if is_old { node } else { self.quantified(node).unwrap_or(node) };
                let body = self.unrepeated(body);
                self.initial_constraint(body, is_old);
            }
            (Form::Infix(kind), [left, right]) if kind.compares() => {
                if left.form != Form::LocationOf {
                    self.linear(left);
                    self.linear(right);
                }
            }
            (Form::IsIn(true) | Form::Literal(_) | Form::Missing | Form::TooDeep, _) => {}
            _ => self.refuse(node.span, "anything but linear comparisons here"),
        }
    }
}
