//! Properties. Outside a file for IMITATOR itself there may be several, and `#synth` may be left out.

use chumsky::prelude::*;
use paramata_model::{ActionRelation, Recurrence};

use super::expr::{Setting, expression, indexed};
use super::*;
use crate::imitator::ast::{Takes, takes};

pub(super) fn is_until(word: &str) -> bool {
    matches!(word.strip_suffix('_').unwrap_or(word), "U" | "W" | "R")
}

pub(super) fn file<'src>(lexed: &'src Lexed<'src>) -> Rule<'src, Vec<Property>> {
    use Token::{Algorithm, Exemplification, Exemplify, Exhibit, ProjectResult, Semicolon, Synth, Witness};
    let any = expression(lexed, Setting::Predicate);
    let mode = one_of([Synth, Witness, Exhibit, Exemplify, Exemplification]).labelled(Called(Synth)).or_not();
    let projection = after(ProjectResult, in_parens(listed(indexed(name_node(), any.clone()))));
    let rest = just(Semicolon).or_not().ignore_then(projection).or_not();
    let whole =
        mode.then(question(lexed, any)).then(rest).map_with(|((mode, question), projection), extra| {
            Property {
                mode: mode.unwrap_or(Synth),
                question,
                projection,
                span: extra.span(),
                extent: extra.span(),
            }
        });
    let opening = just(Token::Property).labelled(Called(Algorithm)).then(assign()).or_not();
    let at_next = lexed.skip(|lexed, here| (recovery::next_property(lexed, here) == here).then_some(here));
    let property = opening.ignore_then(whole).then_ignore(just(Semicolon).ignored().or(at_next));
    let broken = recovery::skipped(lexed, |lexed, here| {
        lexed.kind(here).map(|_| recovery::next_property(lexed, here + 1))
    });
    let broken = broken.map(|question| Property {
        mode: Synth,
        span: question.span,
        extent: question.span,
        question,
        projection: None,
    });
    let property = property.map_with(|property, extra| Property { extent: extra.span(), ..property });
    many(property.recover_with(via_parser(broken)).boxed())
}

/// A name whose text passes a test.
fn word<'src>(
    lexed: &'src Lexed<'src>,
    label: Token,
    test: impl Fn(&str) -> bool + Clone + 'src,
) -> Rule<'src, Span> {
    let read = lexed.skip(move |lexed, here| {
        lexed.tokens.get(here).filter(|(_, span)| test(span.of(lexed.text))).map(|_| here + 1)
    });
    read.to_span().labelled(Called(label)).boxed()
}

fn question<'src>(lexed: &'src Lexed<'src>, any: Rule<'src, Node>) -> Rule<'src, Node> {
    use Token::{Algorithm, Comma, Until};
    let untimed = one(empty().map(|()| Node::absent()).boxed());
    let algorithm = |shape: Takes, is_timed: bool, operands: Rule<'src, Vec<Node>>| {
        let head =
            word(lexed, Algorithm, move |name| takes(name) == Some(shape) && name.ends_with('_') == is_timed);
        named(Form::Question, head.then(operands).boxed())
    };
    let plain = |shape, operands| algorithm(shape, false, joined(untimed.clone(), operands));
    let until =
        |is_timed: bool| word(lexed, Until, move |name| is_until(name) && name.ends_with('_') == is_timed);
    let between = until(true).then(one(interval(any.clone()))).or(until(false).then(untimed.clone()));
    let at_until = empty().map(|()| Node::absent()).then(between.clone());
    let first = any.clone().then(between).or(at_until);
    let two = first.then(optional(any.clone())).map(|((first, (name, interval)), second)| {
        interval.into_iter().chain([Node::leaf(Form::Name, name), first, second]).collect()
    });
    let parameter = indexed(name_node(), any.clone());
    let valuation = valuation(lexed, parameter.clone());
    let predicates = in_parens(listed(any.clone())).or(listed(any.clone())).boxed();
    let optimum = pair(optional(any.clone()), after(Comma, parameter));
    choice((
        plain(Takes::Nothing, empty().map(|()| Vec::new()).boxed()),
        plain(Takes::Predicate, one(optional(any.clone()))),
        algorithm(Takes::Predicate, true, pair(interval(any.clone()), optional(any.clone()))),
        plain(Takes::Predicates, predicates),
        algorithm(Takes::Until, false, two.boxed()),
        plain(Takes::Optimum, in_parens(optimum.clone()).or(optimum).boxed()),
        plain(Takes::Valuation, in_parens(one(valuation.clone()))),
        plain(Takes::PredicateAndValuation, in_parens(pair(optional(any.clone()), after(Comma, valuation)))),
        plain(Takes::Pattern, in_parens(pattern(any))),
    ))
    .boxed()
}

fn interval<'src>(any: Rule<'src, Node>) -> Rule<'src, Node> {
    use Token::*;
    let upper = spelt(Infinity, Inf).map(|_| Node::absent()).or(any.clone()).boxed();
    (one_of([LeftBracket, LeftParen])
        .then(pair(any, after(Comma, upper)))
        .then(one_of([RightBracket, RightParen])))
    .map_with(|((open, ends), close), extra| {
        Node::new(Form::Interval(open == LeftBracket, close == RightBracket), ends, extra.span())
    })
    .boxed()
}

/// `p = 1 & q = 2..5`. What follows a box reads as more of it: the step as a value, and a number of tries as nothing.
fn valuation<'src>(lexed: &'src Lexed<'src>, parameter: Rule<'src, Node>) -> Rule<'src, Node> {
    use Token::*;
    let number = expression(lexed, Setting::Valuation);
    let values = pair(after(Equal, number.clone()), optional(after(Dots, number)));
    let given = node(Form::Given, joined(one(parameter), values));
    let marks = one_of([And, DoubleAnd, WordAnd, Comma, Semicolon]).labelled(Called(And)).ignored();
    let gap = just([Comma, Number]).labelled(Called(And)).ignored().or(marks).repeated().boxed();
    node(Form::List, gap.clone().ignore_then(many(given.then_ignore(gap).boxed())).boxed())
}

fn pattern<'src>(any: Rule<'src, Node>) -> Rule<'src, Vec<Node>> {
    use Token::*;
    let action = indexed(name_node(), any.clone());
    let within = after(Within, any);
    let once = |words: &'static [Token]| just(words).or_not().map(|words| words.is_some()).boxed();
    let past = (action.clone().then_ignore(just([Has, Happened])).then(once(&[Once])))
        .then(before(optional(within.clone()), Before))
        .map(|((action, is_strict), time)| (ActionRelation::Precedence, action, time, is_strict));
    let future = (after(Eventually, action.clone()).then(within.clone()).then(once(&[Once, Before, Next])))
        .map(|((action, time), is_strict)| (ActionRelation::Response, action, time, is_strict));
    let conditional = (one_of([If, Everytime])
        .then(before(action.clone(), Then))
        .then(future.or(past).boxed()))
    .map(|((opening, first), (relation, second, time, is_strict))| {
        let recurrence = match (opening, is_strict) {
            (If, _) => Recurrence::Once,
            (_, false) => Recurrence::Cyclic,
            (_, true) => Recurrence::Strict,
        };
        (Form::Pattern(relation, recurrence), vec![first, second], time)
    });
    let actions = in_parens(listed(action.clone())).or(listed(action.clone()));
    let sequence = once(&[Always]).then_ignore(just(Sequence)).then(actions).map(|(is_cyclic, all)| {
        let recurrence = if is_cyclic { Recurrence::Cyclic } else { Recurrence::Once };
        (Form::Pattern(ActionRelation::Sequence, recurrence), all, Node::absent())
    });
    let deadline = one(action)
        .then(within)
        .map(|(action, time)| (Form::Pattern(ActionRelation::Deadline, Recurrence::Once), action, time));
    (choice((conditional.boxed(), sequence.boxed(), deadline.boxed())))
        .map_with(|(form, actions, time), extra| vec![Node::new(form, actions, extra.span()), time])
        .boxed()
}
