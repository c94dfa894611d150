//! The sections of a model. IMITATOR wants them in one order, which an included file may start anew.

use chumsky::prelude::*;

use super::expr::{Setting, expression, indexed, location_of, repeatable, type_of};
use super::recovery::{next_declaration, next_section, skipped, starts_section};
use super::*;
use crate::imitator::ast::{Function, Init};
use crate::parsing::nested;

pub(super) fn file<'src>(lexed: &'src Lexed<'src>, nodes: &'src Nodes<Form>) -> Rule<'src, Vec<Item>> {
    let any = expression(lexed, Setting::Model);
    let block = program::block(lexed, any.clone());
    let typed_names = in_parens(listed(before(name(), Token::Colon).then(type_of(any.clone())).boxed()));
    let player = one_of([Token::Controllable, Token::Uncontrollable]).then_ignore(just(Token::Actions));
    let kind = choice((
        automaton::automaton(lexed, nodes, any.clone(), block.clone(), typed_names.clone())
            .map(ItemKind::Automaton)
            .boxed(),
        after(Token::Var, declarations(lexed, any.clone())).map(ItemKind::Variables).boxed(),
        after(Token::SyntVar, declarations(lexed, any.clone())).map(ItemKind::Families).boxed(),
        player
            .then(automaton::actions(any.clone()))
            .map(|(player, actions)| ItemKind::Controllable(player == Token::Controllable, actions))
            .boxed(),
        function(lexed, any.clone(), block, typed_names).map(ItemKind::Function).boxed(),
        repeatable(instance(any.clone()), any.clone()).map(ItemKind::Instance).boxed(),
        init(any).map(ItemKind::Init).boxed(),
        just([Token::Include, Token::Quoted, Token::Semicolon]).map(|_| ItemKind::Mark).boxed(),
        just(Token::End).map(|_| ItemKind::Mark).boxed(),
    ));
    let broken = lexed.skip(|lexed, here| lexed.kind(here).map(|_| next_section(lexed, here + 1)));
    let kind =
        kind.labelled(Called(Token::Section)).recover_with(via_parser(broken.map(|()| ItemKind::Broken)));
    many(kind.map_with(|kind, extra| Item { kind, span: extra.span() }).boxed())
}

fn declarations<'src>(lexed: &'src Lexed<'src>, any: Rule<'src, Node>) -> Rule<'src, Vec<Node>> {
    let declared = named(Form::Declared, name().then(or_none(one(after(Token::Equal, any.clone())))).boxed());
    let names = before(listed(declared), Token::Colon);
    let declaration = node(Form::Declaration, before(joined(names, one(type_of(any))), Token::Semicolon));
    let broken = skipped(lexed, |lexed, here| Some(next_declaration(lexed, here + 1)));
    let goes_on = lexed.skip(|lexed, here| {
        (!starts_section(lexed, here) && lexed.kind(here) != Some(Token::End)).then_some(here)
    });
    many(goes_on.ignore_then(declaration.recover_with(via_parser(broken))).boxed())
}

fn function<'src>(
    lexed: &'src Lexed<'src>,
    any: Rule<'src, Node>,
    block: Rule<'src, Node>,
    typed_names: Rule<'src, Vec<(Span, Node)>>,
) -> Rule<'src, Function> {
    let head = spelt(Token::Function, Token::Fn)
        .ignore_then(name())
        .then(typed_names)
        .then(after(Token::Colon, type_of(any)));
    let body = after(Token::Begin, before(block, Token::End))
        .recover_with(via_parser(skipped(lexed, |lexed, here| Some(next_section(lexed, here)))));
    (head.map_with(|parts, extra| (parts, extra.span())).then(body))
        .map(|((((name, arguments), result), head), body)| Function { name, head, arguments, result, body })
        .boxed()
}

fn instance<'src>(any: Rule<'src, Node>) -> Rule<'src, Node> {
    let own_name = after(Token::Instantiate, indexed(name_node(), any.clone())).then_ignore(assign());
    (own_name.then(name()).then(before(in_parens(listed(any)), Token::Semicolon)))
        .map_with(|((own_name, template), arguments), extra| {
            Node::new(
                Form::Instance(template),
                [own_name].into_iter().chain(arguments).collect(),
                extra.span(),
            )
        })
        .boxed()
}

fn init<'src>(any: Rule<'src, Node>) -> Rule<'src, Init> {
    use Token::{And, Comma, Continuous, Discrete, Equal, In, Is, Rat, Rational, Semicolon};
    let place = location_of(any.clone()).or(name_node()).boxed();
    let entry = choice((
        node(Form::Assign, pair(place.then_ignore(assign()).boxed(), any.clone())),
        node(Form::IsIn(true), pair(before(indexed(name_node(), any.clone()), Is), after(In, name_node()))),
    ))
    .boxed();
    let entry = nested(|inner| in_parens(inner).or(repeatable(entry, any.clone())));
    let entry = repeatable(entry, any.clone());
    let discrete = just(Comma).or_not().ignore_then(listed(entry));
    let conjunction = or_none(one(any)).then_ignore(more(And).or_not()).boxed();
    let part = choice((
        (one_of([Discrete, Rational, Rat])
            .labelled(Called(Discrete))
            .then(just(Equal))
            .ignore_then(discrete))
        .map(|entries| (entries, Vec::new())),
        just([Continuous, Equal]).ignore_then(conjunction.clone()).map(|conditions| (Vec::new(), conditions)),
    ));
    let parts = part.separated_by(just(Semicolon)).allow_trailing().collect::<Vec<_>>().map(|parts| {
        let (discrete, continuous): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
        let [discrete, continuous] =
            [discrete, continuous].map(|parts| parts.into_iter().flatten().collect());
        Init { is_old: false, discrete, continuous }
    });
    let old = before(conjunction, Semicolon).map(|continuous| Init {
        is_old: true,
        discrete: Vec::new(),
        continuous,
    });
    let new = in_braces(parts.boxed()).then_ignore(just(Semicolon).labelled(Called(Token::Section)).or_not());
    let equals = just(Equal).labelled(Called(Token::Assign)).ignore_then(new.clone());
    after(Token::Init, assign().ignore_then(new.or(old)).or(equals).boxed())
}
