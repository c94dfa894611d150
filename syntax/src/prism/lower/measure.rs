//! The `P`, `R` and `S` operators, and filters.

use paramata_model::{Direction, Expr, Filter, Measure, Optimum, PathFormula, Reward, RewardFormula};

use super::Lowering;
use super::expr::binary_operator;
use super::names::Namespace;
use super::property::measured;
use super::typed::{Type, Typed};
use crate::parsing::Kind;
use crate::prism::ast::{self, ExprKind};
use crate::prism::token::Token;
use crate::suggest::near_name;
use crate::{Code, Diagnostic, Span};

/// Each operator of `filter`, the type that it takes and the type that it gives. `Unknown` stands for any
/// type taken, and for that same type given.
const FILTERS: [(&str, Type, Type, Option<Filter>); 18] = [
    ("min", Type::Double, Type::Unknown, Some(Filter::Min)),
    ("max", Type::Double, Type::Unknown, Some(Filter::Max)),
    ("argmin", Type::Double, Type::Bool, Some(Filter::ArgMin)),
    ("argmax", Type::Double, Type::Bool, Some(Filter::ArgMax)),
    ("count", Type::Bool, Type::Int, Some(Filter::Count)),
    ("sum", Type::Double, Type::Unknown, Some(Filter::Sum)),
    ("+", Type::Double, Type::Unknown, Some(Filter::Sum)),
    ("avg", Type::Double, Type::Double, Some(Filter::Average)),
    ("first", Type::Unknown, Type::Unknown, Some(Filter::First)),
    ("range", Type::Double, Type::Unknown, Some(Filter::Range)),
    ("forall", Type::Bool, Type::Bool, Some(Filter::ForAll)),
    ("&", Type::Bool, Type::Bool, Some(Filter::ForAll)),
    ("exists", Type::Bool, Type::Bool, Some(Filter::Exists)),
    ("|", Type::Bool, Type::Bool, Some(Filter::Exists)),
    ("print", Type::Unknown, Type::Unknown, None),
    ("printall", Type::Unknown, Type::Unknown, None),
    ("store", Type::Unknown, Type::Unknown, None),
    ("state", Type::Unknown, Type::Unknown, Some(Filter::State)),
];

const NO_FORMULA: &str = "the operator lacks a formula of the right kind";

/// A reward structure, with a stand-in for all that its lines draw on.
#[derive(Clone, Debug)]
pub(super) struct Rewards {
    pub lines: Vec<Reward>,
    pub whole: Typed,
}

/// The parts of one operator.
#[derive(Default)]
struct Parts {
    all: Vec<Typed>,
    optima: Vec<Direction>,
    structures: Vec<Option<usize>>,
    threshold: Option<(Token, Expr)>,
    path: Option<PathFormula>,
    reward: Option<RewardFormula>,
    states: Option<(Expr, Vec<Direction>)>,
    obstacle: Option<&'static str>,
}

impl<'a> Lowering<'a> {
    pub(super) fn measure(&mut self, source: &'a ast::Expr, operator: Token) -> Typed {
        self.check_measure(source, operator);
        let mut parts = Parts::default();
        source.operands.iter().for_each(|part| self.measure_part(operator, part, &mut parts));
        let ty = if parts.threshold.is_some() { Type::Bool } else { Type::Double };
        let value = self.measure_value(operator, &mut parts);
        measured(ty, &parts.all, value)
    }

    fn measure_value(&self, operator: Token, parts: &mut Parts) -> Result<Expr, &'static str> {
        if self.outer.is_some_and(|scope| scope.is_partially_observable) {
            return Err("probabilities under partial observation are not computed; use PRISM or Storm");
        }
        parts.obstacle.map_or(Ok(()), Err)?;
        // A bound must hold whatever is chosen.
        let worst = parts.threshold.as_ref().map(|(comparison, _)| match comparison {
            Token::Less | Token::LessOrEqual => Direction::Max,
            _ => Direction::Min,
        });
        let optimum = Optimum {
            scheduler: parts.optima.first().copied().or(worst),
            intervals: parts.optima.get(1).copied(),
        };
        let measure = match (operator, parts.path.take()) {
            (Token::P, Some(path)) => Measure::Probability(optimum, path),
            (Token::S, Some(PathFormula::State(states))) => Measure::SteadyState(optimum, states),
            (Token::R, path) => self.reward(optimum, path, parts)?,
            _ => return Err(NO_FORMULA),
        };
        let mut value = Expr::from(measure);
        if let Some((comparison, bound)) = parts.threshold.take() {
            value = Expr::binary(binary_operator(comparison), value, bound);
        }
        let Some((states, ends)) = parts.states.take() else { return Ok(value) };
        let filter = match (&ends[..], worst) {
            ([], None) => Filter::State,
            ([], Some(_)) => Filter::ForAll,
            ([Direction::Min], None) => Filter::Min,
            ([Direction::Max], None) => Filter::Max,
            ([Direction::Min, Direction::Max] | [Direction::Max, Direction::Min], None) => Filter::Range,
            _ => return Err("this filter is not computed; write it as `filter(min, …)` or `filter(max, …)`"),
        };
        Ok(Measure::Filter(filter, value, states).into())
    }

    fn reward(
        &self,
        optimum: Optimum,
        path: Option<PathFormula>,
        parts: &mut Parts,
    ) -> Result<Measure, &'static str> {
        let formula = match path {
            Some(PathFormula::Until { through: Expr::TRUE, goal, after: None, within: None }) => {
                RewardFormula::Reach(goal)
            }
            Some(path) => RewardFormula::CoSafe(path),
            None => parts.reward.take().ok_or(NO_FORMULA)?,
        };
        let mut lines = |index: Option<usize>| {
            let rewards = index.and_then(|index| self.outer?.rewards.get(index));
            let rewards = rewards.ok_or("the model has no such reward structure")?;
            parts.all.push(rewards.whole.clone());
            Ok::<_, &str>(rewards.lines.clone())
        };
        Ok(match parts.structures[..] {
            [] => Measure::Reward(optimum, lines(Some(0))?, formula),
            [only] => Measure::Reward(optimum, lines(only)?, formula),
            [above, below, ..] => Measure::RewardRatio(optimum, [lines(above)?, lines(below)?], formula),
        })
    }

    fn measure_part(&mut self, operator: Token, part: &'a ast::Expr, parts: &mut Parts) {
        match part.form {
            ExprKind::Optimum => parts.optima.extend(self.optima(part.span)),
            ExprKind::Modifier => {
                parts.obstacle = Some("an operator with a modifier is not computed; use PRISM")
            }
            ExprKind::RewardStructure => {
                let (number, index) = self.reward_structure(&part.operands[0]);
                parts.all.push(number);
                parts.structures.push(index);
            }
            ExprKind::States => {
                let states = self.filter_states(&part.operands[0]);
                let ends = part.operands[1..].iter().flat_map(|end| self.optima(end.span)).collect();
                parts.states = Some((states.expr.clone(), ends));
                parts.all.push(states);
            }
            ExprKind::RewardPath(kind) => {
                let bound = part.operands.first();
                let limit = bound.map(|bound| self.time_limits(bound).remove(0));
                let steps = limit.as_ref().map(|limit| limit.expr.clone());
                parts.all.extend(limit);
                match (kind, bound.map(|bound| bound.form), steps) {
                    (Token::C, Some(ExprKind::Bound(Token::LessOrEqual)), Some(steps)) => {
                        parts.reward = Some(RewardFormula::Cumulative(steps));
                    }
                    (Token::I, _, Some(steps)) => parts.reward = Some(RewardFormula::Instantaneous(steps)),
                    (Token::C, None, _) => parts.reward = Some(RewardFormula::Total),
                    (Token::S, ..) => parts.reward = Some(RewardFormula::LongRun),
                    _ => {
                        parts.obstacle = Some("a cumulative reward takes its bound with `<=`, as in `C<=10`")
                    }
                }
            }
            ExprKind::Bound(comparison) => {
                let what = format!("the bound of {}", operator.description());
                let limit = self.limits(part, Type::Double, &what).remove(0);
                let number = limit.expr.approximate_value().and_then(|value| value.to_rational().ok());
                if let Some(number) =
                    number.filter(|it| operator != Token::R && !(0.into()..=1.into()).contains(it))
                {
                    let message = format!("the probability bound {number} is outside [0,1]");
                    self.error(Code::TypeError, part.operands[0].span, message);
                }
                parts.threshold = Some((comparison, limit.expr.clone()));
                parts.all.push(limit);
            }
            _ => {
                let ty = if operator == Token::S { Type::Bool } else { Type::Path };
                let formula = self.expect(part, ty, format!("the formula inside {}", operator.description()));
                match formula.path_formula() {
                    Ok(path) => parts.path = Some(path),
                    Err(reason) => parts.obstacle = Some(reason),
                }
                parts.all.push(formula);
            }
        }
    }

    /// The directions in a word such as `Pminmax`.
    pub(super) fn optima(&self, word: Span) -> Vec<Direction> {
        let ends = self.text(word).split('m').skip(1);
        ends.map(|end| if end == "in" { Direction::Min } else { Direction::Max }).collect()
    }

    /// The name or number, and the index that it stands for.
    fn reward_structure(&mut self, source: &'a ast::Expr) -> (Typed, Option<usize>) {
        if source.form == ExprKind::Leaf(Token::Quoted) {
            let named = self.resolve(Namespace::Rewards, source.span.unquoted());
            let index = named.expr.variable();
            return (named, index);
        }
        let number = self.expect_constant(source, Type::Int, "the number of a reward structure");
        let count = self.outer.map_or(0, |scope| scope.rewards.len());
        let position = number.expr.value().and_then(|value| value.to_slot().ok());
        if let Some(position) =
            position.filter(|position| !(1..=count as i64).contains(&i64::from(*position)))
        {
            let message = format!("there is no reward structure {position}; the model has {count}");
            self.error(Code::UnknownName, source.span, message);
        }
        (number, position.and_then(|position| usize::try_from(position).ok()?.checked_sub(1)))
    }

    /// The initial states are named as such, so that the others need no values.
    fn filter_states(&mut self, source: &'a ast::Expr) -> Typed {
        let states = self.expect(source, Type::Bool, "the condition of a filter");
        let is_initial = self.text(source.span) == "\"init\"" && !states.uses.broken;
        if is_initial { Typed { expr: Measure::Initial.into(), ..states } } else { states }
    }

    pub(super) fn filter(&mut self, source: &'a ast::Expr, operator: Span) -> Typed {
        let name = self.text(operator);
        let found = FILTERS.iter().find(|(known, ..)| *known == name);
        let (_, takes, gives, filter) = found.copied().unwrap_or((name, Type::Unknown, Type::Unknown, None));
        let mut parts =
            vec![self.expect(&source.operands[0], takes, format!("the property under `filter({name}, …)`"))];
        parts.extend(source.operands.get(1).map(|states| self.filter_states(states)));
        if found.is_none() {
            let unknown = Diagnostic::new(Code::UnknownName, operator, format!("unknown filter `{name}`"));
            self.report(unknown.suggesting(operator, near_name(name, FILTERS.map(|(known, ..)| known))));
            parts[0] = Typed::broken(Type::Unknown);
        }
        let (value, states) =
            (parts[0].state_formula(), parts.get(1).map_or(Expr::TRUE, |it| it.expr.clone()));
        // Those without a `Filter` only ask for more output.
        let value =
            value.map(|value| filter.map_or(value.clone(), |it| Measure::Filter(it, value, states).into()));
        measured(if gives == Type::Unknown { parts[0].ty } else { gives }, &parts, value)
    }
}
