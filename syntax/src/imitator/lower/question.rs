//! The question that a property asks.

use paramata_model::{
    Direction, Expr, Focus, Horizon, Measure, Observer, PathFormula, Preserved, Query, Rational, UnaryOp,
};

use super::Lowering;
use super::names::{Meaning, Namespace};
use crate::imitator::ast::{Form, Node, Property};
use crate::imitator::token::Token;
use crate::temporal::Temporal;
use crate::{Code, Severity, Span};

/// A question, or why it is not answered: `None` if that is an error.
type Asked = Result<Query, Option<String>>;

/// The least and the greatest value of each parameter that is given some.
type Sides = Vec<(usize, Rational, Rational)>;

impl<'a> Lowering<'a> {
    pub(super) fn query(&mut self, property: &'a Property) -> Result<Query, String> {
        let shown = property.projection.as_ref().map(|names| {
            let all: Vec<_> = names.iter().map(|name| self.parameter(name)).collect();
            all.into_iter().collect::<Option<Vec<_>>>().map(|all| all.into_iter().flatten().collect())
        });
        let is_examples = matches!(property.mode, Token::Exemplify | Token::Exemplification);
        let is_witness = matches!(property.mode, Token::Witness | Token::Exhibit);
        let mut focus = Focus { shown: shown.clone().flatten(), is_witness, ..Focus::default() };
        let asked = self
            .within_limits(&property.question, |this| this.question(&property.question, &mut focus))
            .unwrap_or(Err(None));
        // A whole answer holds a witness, so where none is sought the question is the same.
        focus.is_witness &= matches!(asked, Ok(Query::Reach { .. } | Query::Invariant { .. }));
        let asked = match (asked, self.obstacle.take()) {
            _ if shown == Some(None) => Err(None),
            (Ok(_), Some(reason)) => Err(Some(reason)),
            (Ok(query), _) if focus != Focus::default() => Ok(Query::Focused(focus, query.into())),
            (asked, _) => asked,
        };
        let asked = asked.map(|it| if is_examples { Query::Examples(it.into()) } else { it });
        asked.map_err(|reason| {
            reason
                .unwrap_or("the property has errors, or names something that has; fix them first".to_owned())
        })
    }

    fn question(&mut self, node: &'a Node, focus: &mut Focus) -> Asked {
        let (Form::Question(span), [interval, operands @ ..]) = (node.form, &node.operands[..]) else {
            return Err(None);
        };
        let name = self.text(span).trim_end_matches('_');
        let cycle = |through, is_non_zeno| Query::Cycle { through, is_non_zeno };
        Ok(match (name, operands) {
            ("EF" | "AF" | "EG" | "AG" | "AGnot", [predicate]) => {
                let operator = if name.ends_with('F') { Temporal::Eventually } else { Temporal::Always };
                self.quantified(name, operator, interval, std::slice::from_ref(predicate)).ok_or(None)?
            }
            ("E" | "A", [word, predicates @ ..]) => {
                let operator = match self.text(word.span).trim_end_matches('_') {
                    "U" => Temporal::Until,
                    "W" => Temporal::WeakUntil,
                    _ => Temporal::Release,
                };
                self.quantified(name, operator, interval, predicates).ok_or(None)?
            }
            ("EFpmin" | "EFpmax", [goal, parameter]) => {
                let (goal, index) = self.predicate(goal).zip(self.parameter(parameter)).ok_or(None)?;
                let fixed =
                    || format!("`{}` is given a value, so it has no optimum", self.excerpt(parameter.span));
                focus.optimum = Some((
                    index.ok_or_else(fixed)?,
                    if name == "EFpmin" { Direction::Min } else { Direction::Max },
                ));
                Query::Reach { through: Expr::TRUE, goal, within: None }
            }
            ("EFtmin", [goal]) => Query::Soonest(self.predicate(goal).ok_or(None)?),
            // The valuations that have an initial state.
            ("Valid", _) => Query::Reach { through: Expr::TRUE, goal: Expr::TRUE, within: None },
            ("DeadlockFree", _) => Query::DeadlockFree,
            ("Cycle" | "Loop" | "NZCycle", _) => cycle(Vec::new(), name == "NZCycle"),
            ("CycleThrough" | "LoopThrough", []) => cycle(vec![Expr::FALSE], false),
            ("CycleThrough" | "LoopThrough", _) => cycle(self.predicates(operands).ok_or(None)?, false),
            ("Win", [goal]) => Query::Controllable {
                goal: self.predicate(goal).ok_or(None)?,
                actions: self.scope.controllable.clone(),
            },
            ("pattern", [pattern, time]) => Query::Observed(self.observer(pattern, time).ok_or(None)?),
            (_, []) => cycle(vec![self.accepting().into_expr()], false),
            (_, [goal @ .., values]) => {
                let goal = goal.first().map(|goal| self.predicate(goal));
                self.around(name, goal, values, span, focus).ok_or(None)?
            }
        })
    }

    /// The inverse method and its kin, from a valuation or over a box. Each cartography covers its whole box, as the
    /// order in which it picks its points changes no tile.
    fn around(
        &mut self,
        name: &str,
        goal: Option<Option<Expr>>,
        values: &'a Node,
        span: Span,
        focus: &mut Focus,
    ) -> Option<Query> {
        if name.starts_with("BC") || name == "PRPC" {
            focus.sides = self.sides(values, span)?;
            return goal.map_or(Some(Query::Tiles), |goal| {
                Some(Query::TilesPreserving(Preserved::Reachability(goal?)))
            });
        }
        let reference = self.valuation(values, span)?;
        Some(match (name, goal) {
            (_, Some(goal)) => Query::Preserving(Preserved::Reachability(goal?), reference),
            ("IMK", _) => Query::Preserving(Preserved::NoNewTrace, reference),
            ("IMunion", _) => Query::Preserving(Preserved::SomeTrace, reference),
            ("IMconvex", _) => Query::SameTraces(reference),
            _ => Query::SameMoves(reference),
        })
    }

    /// `name` starts with the quantifier.
    fn quantified(
        &mut self,
        name: &str,
        operator: Temporal,
        interval: &'a Node,
        predicates: &'a [Node],
    ) -> Option<Query> {
        let horizons = interval.present().map_or(Some([None, None]), |it| self.horizons(it));
        let signed = |it| if name == "AGnot" { Expr::unary(UnaryOp::Not, it) } else { it };
        let operands = self.predicates(predicates)?.into_iter().map(signed).map(PathFormula::State).collect();
        let [after, within] = horizons?;
        let path =
            operator.apply(operands, after.is_some(), |through, goal| through.until(goal, after, within));
        let quantify = if name.starts_with('E') { Measure::Exists } else { Measure::Always };
        Some(Query::of_formula(quantify(path).into()))
    }

    fn predicates(&mut self, nodes: &'a [Node]) -> Option<Vec<Expr>> {
        let all: Vec<_> = nodes.iter().map(|node| self.predicate(node)).collect();
        all.into_iter().collect()
    }

    fn observer(&mut self, pattern: &'a Node, time: &'a Node) -> Option<Observer> {
        let Form::Pattern(relation, recurrence) = pattern.form else { return None };
        let actions: Vec<_> =
            pattern.operands.iter().map(|it| self.numbered(Namespace::Action, it)).collect();
        let within = time.present().map_or(Some(None), |time| self.time(time).map(Some))?;
        Some(Observer { relation, actions: actions.into_iter().collect::<Option<_>>()?, within, recurrence })
    }

    /// The ends of an interval, but for `[0` and `infinity`.
    fn horizons(&mut self, node: &'a Node) -> Option<[Option<Horizon>; 2]> {
        let (Form::Interval(has_start, has_end), [start, end]) = (node.form, &node.operands[..]) else {
            return None;
        };
        self.check_interval(node.span);
        let (start, end) =
            (self.time(start), end.present().map_or(Some(None), |end| self.time(end).map(Some)));
        let is_zero = |it: &Expr| it.value().is_some_and(|it| it.to_rational().is_ok_and(|it| it.is_zero()));
        Some([
            Some(start?)
                .filter(|it| !has_start || !is_zero(it))
                .map(|limit| Horizon { limit, included: has_start }),
            end?.map(|limit| Horizon { limit, included: has_end }),
        ])
    }

    fn time(&mut self, node: &'a Node) -> Option<Expr> {
        let value = self.value(node);
        let time = self.linear(value, node.span)?;
        if time.contains(&|part| matches!(part, Expr::Clock(_) | Expr::Script(_))) {
            return self.mistyped(node.span, "a length of time can have only parameters and constants");
        }
        Some(time)
    }

    /// The index of a parameter, or `Some(None)` for one that was given a value.
    fn parameter(&mut self, node: &'a Node) -> Option<Option<usize>> {
        match self.meaning(Namespace::Value, node) {
            Meaning::Parameter(index) => Some(Some(index)),
            Meaning::Constant(_) => Some(None),
            Meaning::Unknown => None,
            _ => self.mistyped(node.span, format!("`{}` is not a parameter", self.excerpt(node.span))),
        }
    }

    fn valuation(&mut self, node: &'a Node, algorithm: Span) -> Option<Vec<Rational>> {
        if let Some(range) =
            node.operands.iter().find(|given| given.operands.last().and_then(Node::present).is_some())
        {
            return self.mistyped(range.span, "one value is needed here, and no range");
        }
        let mut values: Vec<_> = self.scope.parameters.iter().map(|(_, spare)| spare.clone()).collect();
        self.sides(node, algorithm)?.into_iter().for_each(|(index, value, _)| values[index] = Some(value));
        values.into_iter().collect()
    }

    /// A valuation or a box. It must have each parameter that matters, and as in IMITATOR other names are ignored.
    fn sides(&mut self, node: &'a Node, algorithm: Span) -> Option<Sides> {
        let (mut sides, mut is_whole) = (Sides::new(), true);
        for given in &node.operands {
            let [name, low, high] = &given.operands[..] else { return None };
            let (least, greatest) = (self.number(low), high.present().map(|high| self.number(high)));
            let text = self.text(name.span);
            if name.form == Form::Name && self.scope.get(Namespace::Value, text).is_none() {
                let unknown = self.unknown(Namespace::Value, text, name.span).filter(|_| text != "step");
                unknown.into_iter().for_each(|it| self.report(it.with_severity(Severity::Warning)));
                continue;
            }
            match (self.parameter(name), least.clone().zip(greatest.unwrap_or(least))) {
                (Some(Some(index)), Some(_)) if sides.iter().any(|side| side.0 == index) => {
                    self.error(Code::DuplicateName, name.span, format!("`{text}` is given two values"));
                }
                (Some(Some(_)), Some((least, greatest))) if least > greatest => {
                    _ = self.error(Code::OutOfRange, given.span, "this range is empty")
                }
                (Some(index), Some((least, greatest))) => {
                    sides.extend(index.map(|index| (index, least, greatest)));
                    continue;
                }
                _ => {}
            }
            is_whole = false;
        }
        let is_missing = |(index, (_, spare)): &(usize, &(String, Option<Rational>))| {
            spare.is_none() && sides.iter().all(|side| side.0 != *index)
        };
        let missing: Vec<&str> = self
            .scope
            .parameters
            .iter()
            .enumerate()
            .filter(is_missing)
            .map(|(_, (name, _))| &**name)
            .collect();
        if is_whole && !missing.is_empty() {
            return self.mistyped(
                algorithm,
                format!("every parameter needs a value here; add one for `{}`", missing.join("`, `")),
            );
        }
        is_whole.then_some(sides)
    }
}
