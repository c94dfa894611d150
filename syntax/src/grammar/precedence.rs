//! Operators and operands are parsed as a flat row, and grouped afterwards.
//!
//! A Pratt parser tries a faulty operand again at each looser level, which takes exponential time under nested
//! brackets. A row is read once, and needs no stack however long it is.

use chumsky::input::InputRef;
use chumsky::prelude::*;

use super::{Form, Marks, Node, many, trailing};
use crate::Span;
use crate::parsing::{Called, Expected, Extra, Rule, Tokens};

pub(crate) struct Operator<F> {
    form: F,
    /// The higher, the tighter it binds. A prefix of power 0 reaches as far right as it can.
    power: u8,
    /// What it holds itself, such as the time in `timeout[3]`.
    operands: Vec<Node<F>>,
    span: Span,
}

/// An operator's form, its power and its own operands.
type Parts<F> = ((F, u8), Vec<Node<F>>);

/// A parser that is not boxed. Every operand tries several operators, so calls through pointers would add up.
pub(crate) trait Inline<'src, K: Marks, Output>:
    Parser<'src, Tokens<'src, K>, Output, Extra<K>> + Clone + 'src
{
}

impl<'src, K: Marks, Output, P: Parser<'src, Tokens<'src, K>, Output, Extra<K>> + Clone + 'src>
    Inline<'src, K, Output> for P
{
}

pub(crate) fn operator<'src, K: Marks, F: Form>(
    parts: impl Inline<'src, K, Parts<F>>,
) -> impl Inline<'src, K, Operator<F>> {
    parts.map_with(|((form, power), operands), extra| Operator { form, power, operands, span: extra.span() })
}

/// An operator of one token, among those that the table knows.
pub(crate) fn symbol<'src, K: Marks, F: Form>(
    table: impl Fn(K) -> Option<(F, u8)> + Clone + 'src,
) -> impl Inline<'src, K, Operator<F>> {
    operator(chumsky::primitive::select(move |kind, _| Some((table(kind)?, Vec::new()))))
}

/// An operator of one form and power.
pub(crate) fn fixed<'src, K: Marks, F: Form>(
    form: F,
    power: u8,
    operands: impl Inline<'src, K, Vec<Node<F>>>,
) -> impl Inline<'src, K, Operator<F>> {
    operator(operands.map(move |operands| ((form, power), operands)))
}

pub(crate) struct Operators<'src, K: Marks, F, Prefix, Infix> {
    pub prefix: Prefix,
    pub postfix: Option<Rule<'src, K, Operator<F>>>,
    pub infix: Infix,
}

type Operand<F> = ((Vec<Operator<F>>, Node<F>), Vec<Operator<F>>);

/// `label` stands in messages for all that can start an operand. Most operands are one token, so it pays to give
/// `is_whole`, which tells from a token and the next that it is such an operand and of what form.
pub(crate) fn row<'src, K: Marks, F: Form>(
    is_whole: impl Fn(K, Option<K>) -> Option<F> + Clone + 'src,
    atom: Rule<'src, K, Node<F>>,
    label: K,
    operators: Operators<'src, K, F, impl Inline<'src, K, Operator<F>>, impl Inline<'src, K, Operator<F>>>,
) -> Rule<'src, K, Node<F>> {
    let prefixed =
        operators.prefix.labelled(Called(label)).repeated().collect().then(atom.labelled(Called(label)));
    let operand = match operators.postfix {
        Some(postfix) => prefixed.then(many(trailing(postfix))).boxed(),
        None => prefixed.map(|prefixed| (prefixed, Vec::new())).boxed(),
    };
    let whole = custom(move |input: &mut InputRef<'src, '_, Tokens<'src, K>, Extra<K>>| {
        let start = input.cursor();
        let form = input.next().and_then(|kind| is_whole(kind, input.peek()));
        let span = input.span_since(&start);
        form.map(|form| ((Vec::new(), Node::leaf(form, span)), Vec::new()))
            .ok_or(Expected::nothing_at(span.start))
    });
    let operand = whole.or(operand);
    let rest = operators.infix.labelled(Called(K::OPERATOR)).then(operand.clone()).repeated().collect();
    operand.then(rest).map(|(first, rest)| group(first, rest)).boxed()
}

/// The operators that wait for the end of their last operand, each with any first one.
struct Pending<F>(Vec<(Option<Node<F>>, Operator<F>)>);

fn group<F: Form>(first: Operand<F>, rest: Vec<(Operator<F>, Operand<F>)>) -> Node<F> {
    if rest.is_empty() && first.0.0.is_empty() && first.1.is_empty() {
        return first.0.1;
    }
    let mut pending = Pending(Vec::new());
    let mut current = pending.enter(first);
    for (infix, operand) in rest {
        let groups_right = infix.form.groups_right();
        let left = pending.close(current, infix.power + u8::from(groups_right));
        pending.0.push((Some(left), infix));
        current = pending.enter(operand);
    }
    pending.close(current, 0)
}

impl<F: Form> Pending<F> {
    #[inline]
    fn enter(&mut self, ((prefixes, mut current), postfixes): Operand<F>) -> Node<F> {
        if prefixes.is_empty() && postfixes.is_empty() {
            return current;
        }
        self.0.extend(prefixes.into_iter().map(|prefix| (None, prefix)));
        for postfix in postfixes {
            let inner = self.close(current, postfix.power);
            let span = inner.span.to(postfix.span);
            current = Node::new(postfix.form, [inner].into_iter().chain(postfix.operands).collect(), span);
        }
        current
    }

    /// Applies the waiting operators of at least this power.
    fn close(&mut self, mut current: Node<F>, power: u8) -> Node<F> {
        while let Some((left, operator)) = self.0.pop_if(|(_, operator)| operator.power >= power) {
            let chains = operator.form.chains();
            current = match left {
                Some(chain) if chains && chain.form == operator.form => chain.extended(current),
                Some(left) if operator.operands.is_empty() => {
                    let span = left.span.to(current.span);
                    Node::new(operator.form, vec![left, current], span)
                }
                left => {
                    let span = left.as_ref().map_or(operator.span, |left| left.span).to(current.span);
                    let operands = left.into_iter().chain(operator.operands).chain([current]);
                    Node::new(operator.form, operands.collect(), span)
                }
            };
        }
        current
    }
}
