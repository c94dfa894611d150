//! Where a tree that we accept leaves the grammars in the manual of PAT 3.5.

use super::Lexed;
use crate::pat::ast::{Form, Item, ItemKind, Node, Question};
use crate::pat::token::Token;
use crate::portability::Tool;
use crate::span::line_ending;
use crate::{Diagnostic, Language, Span};

/// Finding a new name takes a pass over the text, so only the first goals get a fix.
const MAX_DEFINITIONS: usize = 20;

pub(super) fn review(lexed: &Lexed<'_>, items: &[Item], language: Language) -> Vec<Diagnostic> {
    let (mut found, mut timed, mut shared, mut addition) = (Vec::new(), None, None, None);
    for item in items {
        // The keyword, with any `#` before it.
        let words = lexed.within(item.span);
        let Some(&(keyword, end)) = words.iter().find(|(kind, _)| *kind != Token::Hash) else { continue };
        let is_ours = match &item.kind {
            ItemKind::Process(definition) => {
                process(&definition.body, &mut found, &mut timed, &mut shared);
                false
            }
            ItemKind::Assertion(assertion) => {
                let is_ours = keyword == Token::Synthesize || is_addition(&assertion.question);
                let has_room = found.len() < MAX_DEFINITIONS;
                found.extend(goal(lexed.text, item, &assertion.question, has_room).filter(|_| !is_ours));
                is_ours
            }
            kind => matches!(kind, ItemKind::Parameters(_) | ItemKind::Assume(_)),
        };
        addition = addition.or(is_ours.then_some(Span { end: end.end, ..item.span }));
    }
    let what = "time or urgency in CSP#; rename the file to `.rts`";
    found.extend(timed.filter(|_| language == Language::Csp).map(|span| Tool::Pat.refuses(span, what)));
    let addition = addition.map(|span| Tool::Pat.lacks(span, "parameters and the questions about them"));
    found.extend(
        addition.or(shared.map(|span| Tool::Pat.lacks(span, "parallel composition over a set of events"))),
    );
    found
}

fn is_addition(question: &Question) -> bool {
    matches!(
        question,
        Question::Avoiding(..) | Question::SameTraces(_) | Question::Word(Token::Tiles | Token::ReachesAll)
    )
}

/// Notes the first timed operator and the first `[| … |]`, too.
fn process(node: &Node, found: &mut Vec<Diagnostic>, timed: &mut Option<Span>, shared: &mut Option<Span>) {
    if node.form == Form::Shared {
        shared.get_or_insert(node.span);
    }
    if matches!(node.form, Form::Wait | Form::Timed(_) | Form::Prefix(Token::UrgentArrow)) {
        timed.get_or_insert(node.span);
    }
    if let (Form::Prefix(_) | Form::Guard, Some(next)) = (node.form, node.operands.last())
        && matches!(next.form, Form::Guard | Form::Indexed(_) | Form::Copies)
    {
        let what = "this after an arrow or a guard, unless it is in parentheses";
        found.push(Tool::Pat.refuses(next.span, what).enclosing(next.span));
    }
    node.operands
        .iter()
        .filter(|it| it.form != Form::Move)
        .for_each(|operand| process(operand, found, timed, shared));
}

fn goal(text: &str, item: &Item, question: &Question, has_fix: bool) -> Option<Diagnostic> {
    let goal = match question {
        Question::Measured(question, ..) => return goal(text, item, question, has_fix),
        Question::Reaches(goal) if !matches!(goal.form, Form::Name(_)) || !goal.operands.is_empty() => goal,
        _ => return None,
    };
    let refusal =
        Tool::Pat.refuses(goal.span, "an expression after `reaches`; give it a name with `#define`");
    let mut names = (1..=MAX_DEFINITIONS).take_while(|_| has_fix).map(|number| format!("goal{number}"));
    let Some(name) = names.find(|name| !text.contains(name)) else { return Some(refusal) };
    let definition = format!("#define {name} {};{}", goal.span.of(text), line_ending(text));
    let edits = vec![(Span::at(item.span.start), definition), (goal.span, name.clone())];
    Some(refusal.with_fix(format!("Define it as `{name}`"), edits))
}
