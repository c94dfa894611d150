//! The named properties of a file.

use paramata_model::{
    Direction, Expr, Filter, Horizon, Initial, Measure, Optimum, PathFormula, Reward, RewardBound,
    RewardFormula,
};

use rustc_hash::FxHashSet;

use super::Lowering;
use super::expr::constant;
use super::reward::structure;
use super::schema::operand_keys;
use crate::jani::Json;
use crate::prism::{Question, Type, Typed, measured, temporal};
use crate::temporal::Temporal;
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
        let (mut questions, mut names) = (Vec::new(), FxHashSet::default());
        for source in self.list(root, "properties") {
            let (Some((name, span)), Some(expression)) =
                (self.name(source, "name"), self.member(source, "expression"))
            else {
                continue;
            };
            let mut value = self.outermost(expression);
            if !names.insert(name) {
                value =
                    self.error(Code::DuplicateName, span, format!("the property `{name}` is declared twice"));
            } else if self.only_keys(source, &["name", "expression"]).is_none() {
                value = Typed::broken(Type::Unknown);
            }
            if value.ty == Type::Path {
                let message =
                    "a path formula has no value in a state; put it under `Pmin`, `Pmax`, `∀` or `∃`";
                value = self.error(Code::TypeError, expression.span, message);
            }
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
        let is_filter = source.word("op") == Some("filter")
            && operand_keys("filter").is_some_and(|keys| self.only_keys(source, keys).is_some());
        match takes.filter(|_| is_filter) {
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
            "Smin" | "Smax" => (Type::Double, self.long_run(source, optimum, &mut parts)),
            "U" | "W" | "R" | "F" | "G" => {
                return Some(self.temporal(source, op).unwrap_or(Typed::broken(Type::Path)));
            }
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
        parts.push(self.operand(operator, "exp", Type::Path));
        parts.last()?.path_formula().ok()
    }

    fn temporal(&mut self, source: &'a Json, op: &str) -> Option<Typed> {
        let (operator, keys): (_, &[&str]) = match op {
            "F" => (Temporal::Eventually, &["exp"]),
            "G" => (Temporal::Always, &["exp"]),
            "U" => (Temporal::Until, &["left", "right"]),
            "W" => (Temporal::WeakUntil, &["left", "right"]),
            _ => (Temporal::Release, &["left", "right"]),
        };
        let operands = keys.iter().map(|key| self.operand(source, key, Type::Path)).collect();
        let (mut parts, mut horizons, mut bounds) = (Vec::new(), [None, None], Vec::new());
        match (source.get("time-bounds"), self.is_timed()) {
            (Some(time), true) => horizons = self.interval(time, Type::Double, true, &mut parts)?,
            (Some(time), false) => {
                return Some(self.refuse(time.span, "a bound on time in an untimed model"));
            }
            (None, _) => {}
        }
        if let Some(steps) = source.get("step-bounds") {
            let [least, most] = self.interval(steps, Type::Int, false, &mut parts)?;
            match self.is_timed() {
                true => bounds.push(RewardBound {
                    rewards: structure(self.step_rewards(steps.span, |_| constant(1))).0,
                    least,
                    most,
                }),
                false => horizons = [least, most],
            }
        }
        for bound in self.list(source, "reward-bounds") {
            self.only_keys(bound, &["exp", "accumulate", "bounds"])?;
            let (rewards, interval) = (self.accumulated(bound, &mut parts)?, self.member(bound, "bounds")?);
            let [least, most] = self.interval(interval, Type::Double, false, &mut parts)?;
            bounds.push(RewardBound { rewards, least, most });
        }
        let [after, within] = horizons;
        if operator == Temporal::WeakUntil && (after.is_some() || bounds.iter().any(|it| it.least.is_some()))
        {
            return Some(self.refuse(source.span, "`W` with a lower bound, to which JANI gives no meaning,"));
        }
        Some(temporal(operator, operands, parts, false, |through, goal| {
            match through.until(goal, after, within) {
                until if bounds.is_empty() => until,
                until => PathFormula::Rewarded(until.into(), bounds.into()),
            }
        }))
    }

    /// The lower and the upper end.
    fn interval(
        &mut self,
        bounds: &'a Json,
        ty: Type,
        is_time: bool,
        parts: &mut Vec<Typed>,
    ) -> Option<[Option<Horizon>; 2]> {
        self.only_keys(bounds, &["lower", "lower-exclusive", "upper", "upper-exclusive"])?;
        if bounds.get("lower").is_none() {
            self.member(bounds, "upper")?;
        }
        Some(["lower", "upper"].map(|end| {
            let mut limit = self.expect_constant(bounds.get(end)?, ty, "a bound");
            if is_time {
                limit.uses.against_clock();
            }
            parts.push(limit.clone());
            Some(Horizon { limit: limit.expr, included: !self.flag(bounds, &format!("{end}-exclusive")) })
        }))
    }

    /// The rewards that `exp` gives as `accumulate` says. With nothing to accumulate they are on states.
    fn accumulated(&mut self, source: &'a Json, parts: &mut Vec<Typed>) -> Option<Vec<Reward>> {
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
        lines.extend(seen.is_empty().then(|| (None, evaluate(self))));
        let (rewards, values) = structure(lines);
        if values.iter().any(|value| value.uses.clocks) {
            self.refuse(earned.span, "a reward that depends on a clock");
        }
        parts.extend(values);
        Some(rewards)
    }

    fn expectation(&mut self, source: &'a Json, optimum: Optimum, parts: &mut Vec<Typed>) -> Option<Measure> {
        let (rewards, is_sum) =
            (self.accumulated(source, parts)?, !self.list(source, "accumulate").is_empty());
        let ends = ["reach", "step-instant", "time-instant", "reward-instants"].map(|key| source.get(key));
        let at_instant = if is_sum { RewardFormula::Cumulative } else { RewardFormula::Instantaneous };
        let (formula, end): (fn(Expr) -> RewardFormula, _) = match (ends, self.is_timed()) {
            ([None, None, None, None], _) if is_sum => {
                return Some(Measure::Reward(optimum, rewards, RewardFormula::Total));
            }
            ([Some(goal), None, None, None], _) if is_sum => {
                (RewardFormula::Reach, self.expect(goal, Type::Bool, "a goal"))
            }
            ([None, Some(steps), None, None], false) => {
                (at_instant, self.expect_constant(steps, Type::Int, "a number of steps"))
            }
            ([None, None, Some(time), None], true) => {
                (at_instant, self.expect_constant(time, Type::Double, "a time"))
            }
            _ => {
                self.refuse(source.span, "an expectation other than a sum, or a value at a step or a time,");
                return None;
            }
        };
        parts.push(end.clone());
        Some(Measure::Reward(optimum, rewards, formula(end.expr)))
    }

    /// A share of the time, or an average reward.
    fn long_run(&mut self, source: &'a Json, optimum: Optimum, parts: &mut Vec<Typed>) -> Option<Measure> {
        let value = self.operand(source, "exp", Type::Unknown);
        if value.ty != Type::Bool {
            return Some(Measure::Reward(optimum, self.accumulated(source, parts)?, RewardFormula::LongRun));
        }
        parts.push(value.clone());
        Some(Measure::SteadyState(optimum, value.expr))
    }
}
