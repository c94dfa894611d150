//! The named properties of a file.

use paramata_model::{
    Direction, Expr, Filter, Horizon, Initial, Measure, Optimum, PathFormula, RewardFormula, UnaryOp,
};

use super::Lowering;
use super::expr::unary;
use super::reward::structure;
use crate::jani::Json;
use crate::prism::{Question, Type, Typed, measured};
use crate::{Code, Span};

/// Each function of `filter`, the type that it takes and the type that it gives. `Unknown` stands for any
/// type taken, and for that same type given.
const FILTERS: [(&str, Type, Type, Filter); 10] = [
    ("values", Type::Unknown, Type::Unknown, Filter::State),
    ("min", Type::Double, Type::Unknown, Filter::Min),
    ("max", Type::Double, Type::Unknown, Filter::Max),
    ("sum", Type::Double, Type::Unknown, Filter::Sum),
    ("avg", Type::Double, Type::Double, Filter::Average),
    ("∀", Type::Bool, Type::Bool, Filter::ForAll),
    ("∃", Type::Bool, Type::Bool, Filter::Exists),
    ("count", Type::Bool, Type::Int, Filter::Count),
    ("argmin", Type::Double, Type::Bool, Filter::ArgMin),
    ("argmax", Type::Double, Type::Bool, Filter::ArgMax),
];

/// The most characters of a property's JSON that a report repeats.
const MAX_TEXT: usize = 2_000;

impl<'a> Lowering<'a> {
    pub(super) fn properties(&mut self, root: &'a Json) -> Vec<Question> {
        self.frame.is_property = true;
        let mut questions = Vec::new();
        for source in self.list(root, "properties") {
            let (Some((name, span)), Some(expression)) =
                (self.name(source, "name"), self.member(source, "expression"))
            else {
                continue;
            };
            let value = self.outermost(expression);
            let words = expression.span.of(self.input.text).split_whitespace();
            let mut text: Vec<char> = words.flat_map(str::chars).take(MAX_TEXT + 1).collect();
            text.iter_mut().skip(MAX_TEXT).for_each(|last| *last = '…');
            questions.push(Question {
                name: name.to_owned(),
                text: text.into_iter().collect(),
                span: Span { start: span.start - 1, end: span.end + 1 },
                comment: source.get("comment").filter(|it| it.text().is_some()).map(|it| it.span.unquoted()),
                value: self.refusal.take().map_or(Ok(value), Err),
            });
        }
        questions
    }

    /// An answer is about the initial states anyway, and some analyses take no filter.
    fn outermost(&mut self, source: &'a Json) -> Typed {
        let has_one_start = matches!(self.model.initial, Initial::State(_));
        let takes = match source.word("fun") {
            _ if source.get("states").and_then(|states| states.word("op")) != Some("initial") => None,
            Some("values") => Some(Type::Unknown),
            Some("∀") => Some(Type::Bool),
            Some("∃") if has_one_start => Some(Type::Bool),
            Some("min" | "max" | "sum" | "avg") if has_one_start => Some(Type::Double),
            _ => None,
        };
        match takes.filter(|_| source.word("op") == Some("filter")) {
            Some(ty) => self.operand(source, "values", ty),
            None => self.expr(source),
        }
    }

    /// An operator that only properties have, or `None` if there is no such one.
    pub(super) fn property_operator(&mut self, source: &'a Json, (op, span): (&str, Span)) -> Option<Typed> {
        let scheduler = Some(if op.ends_with("min") { Direction::Min } else { Direction::Max });
        let (optimum, mut parts) = (Optimum { scheduler, intervals: None }, Vec::new());
        let (ty, measure) = match op {
            "filter" => return Some(self.filter(source).unwrap_or(Typed::broken(Type::Unknown))),
            "deadlock" => return Some(Typed::of_state(Type::Bool, Expr::Deadlock)),
            "initial" => (Type::Bool, Some(Measure::Initial)),
            "Pmin" | "Pmax" => {
                (Type::Double, self.path(source, &mut parts).map(|it| Measure::Probability(optimum, it)))
            }
            "∃" => (Type::Bool, self.path(source, &mut parts).map(Measure::Exists)),
            "∀" => (Type::Bool, self.path(source, &mut parts).map(Measure::Always)),
            "Emin" | "Emax" => (Type::Double, self.expectation(source, optimum, &mut parts)),
            "Smin" | "Smax" => return Some(self.refuse(span, "a steady-state property")),
            "U" | "W" | "R" | "F" | "G" => return Some(self.refuse(span, "a path formula inside another")),
            "timelock" | "Multi" => return Some(self.refuse(span, &format!("the operator `{op}`"))),
            _ => return None,
        };
        Some(measure.map_or(Typed::broken(ty), |measure| measured(ty, &parts, Ok(measure.into()))))
    }

    fn filter(&mut self, source: &'a Json) -> Option<Typed> {
        let function = self.name(source, "fun")?;
        let Some(&(_, takes, gives, filter)) = FILTERS.iter().find(|(name, ..)| *name == function.0) else {
            self.unknown("filter", function, FILTERS.into_iter().map(|(name, ..)| name));
            return None;
        };
        let parts = [self.operand(source, "values", takes), self.operand(source, "states", Type::Bool)];
        let measure = Measure::Filter(filter, parts[0].expr.clone(), parts[1].expr.clone());
        Some(measured(if gives == Type::Unknown { parts[0].ty } else { gives }, &parts, Ok(measure.into())))
    }

    /// The path formula under an operator. `parts` gathers what it draws on.
    fn path(&mut self, operator: &'a Json, parts: &mut Vec<Typed>) -> Option<PathFormula> {
        let source = self.member(operator, "exp")?;
        let (left, right) = match source.word("op") {
            Some("U" | "W" | "R") => {
                (self.operand(source, "left", Type::Bool), self.operand(source, "right", Type::Bool))
            }
            Some("F" | "G") => (Typed::leaf(Type::Bool, Expr::TRUE), self.operand(source, "exp", Type::Bool)),
            _ => {
                self.expect(source, Type::Bool, "a path formula");
                self.refuse(source.span, "a path formula other than one `U`, `W`, `R`, `F` or `G`");
                return None;
            }
        };
        let [after, within] = self.horizons(source, parts)?;
        parts.extend([left.clone(), right.clone()]);
        let not = |formula: &Typed| unary(Type::Bool, UnaryOp::Not, formula.clone()).expr;
        let is_late = after.is_some();
        let until = |through, goal| PathFormula::Until { through, goal, after, within };
        Some(PathFormula::Not(Box::new(match source.word("op")? {
            "U" | "F" => return Some(until(left.expr, right.expr)),
            "G" => until(Expr::TRUE, not(&right)),
            "R" => until(not(&left), not(&right)),
            _ if !is_late => until(not(&right), Expr::all([not(&left), not(&right)])),
            _ => {
                self.refuse(source.span, "`W` with a lower bound");
                return None;
            }
        })))
    }

    /// The lower and the upper bound of a path formula: on time in a timed model, and else on steps.
    fn horizons(&mut self, path: &'a Json, parts: &mut Vec<Typed>) -> Option<[Option<Horizon>; 2]> {
        let (own, ty, other) = match self.is_timed() {
            true => ("time-bounds", Type::Double, ("step-bounds", "a bound on steps in a timed model")),
            false => ("step-bounds", Type::Int, ("time-bounds", "a bound on time in an untimed model")),
        };
        let on_rewards = self.list(path, "reward-bounds").first().map(|it| (it, "a bound on rewards"));
        if let Some((bounds, what)) = on_rewards.or(path.get(other.0).map(|it| (it, other.1))) {
            self.refuse(bounds.span, what);
            return None;
        }
        let Some(bounds) = path.get(own) else { return Some([None, None]) };
        if bounds.get("lower").is_none() {
            self.member(bounds, "upper")?;
        }
        Some(["lower", "upper"].map(|end| {
            let mut limit = self.expect_constant(bounds.get(end)?, ty, "a bound");
            if self.is_timed() {
                limit.uses.against_clock();
            }
            parts.push(limit.clone());
            Some(Horizon { limit: limit.expr, included: !self.flag(bounds, &format!("{end}-exclusive")) })
        }))
    }

    fn expectation(&mut self, source: &'a Json, optimum: Optimum, parts: &mut Vec<Typed>) -> Option<Measure> {
        let earned = self.member(source, "exp")?;
        let evaluate = |this: &mut Self| this.expect(earned, Type::Double, "a reward");
        let (mut lines, mut seen) = (Vec::new(), Vec::new());
        for entry in self.list(source, "accumulate") {
            let (word, span) = self.string(entry)?;
            match (word, self.is_timed()) {
                _ if seen.contains(&word) => continue,
                ("steps", _) => lines.extend(self.step_rewards(span, evaluate)),
                ("time", true) | ("exit", false) => lines.push((None, evaluate(self))),
                ("time" | "exit", _) => {
                    _ = self.refuse(span, &format!("a reward on `{word}` in this type of model"))
                }
                _ => _ = self.error(Code::SyntaxError, span, "expected `steps`, `time` or `exit`"),
            }
            seen.push(word);
        }
        let ends = ["reach", "step-instant", "time-instant", "reward-instants"].map(|key| source.get(key));
        let (formula, end): (fn(Expr) -> RewardFormula, _) = match ends {
            [Some(goal), None, None, None] if !seen.is_empty() => {
                (RewardFormula::Reach, self.expect(goal, Type::Bool, "a goal"))
            }
            [None, Some(steps), None, None] if !self.is_timed() => {
                lines.extend(seen.is_empty().then(|| (None, evaluate(self))));
                let formula =
                    if seen.is_empty() { RewardFormula::Instantaneous } else { RewardFormula::Cumulative };
                (formula, self.expect_constant(steps, Type::Int, "a number of steps"))
            }
            _ => {
                self.refuse(source.span, "an expectation other than a sum up to a goal, or one at a step");
                return None;
            }
        };
        let (rewards, values) = structure(lines);
        if values.iter().any(|value| value.uses.clocks) {
            self.refuse(earned.span, "a reward that depends on a clock");
        }
        parts.extend(values.into_iter().chain([end.clone()]));
        Some(Measure::Reward(optimum, rewards, formula(end.expr)))
    }
}
