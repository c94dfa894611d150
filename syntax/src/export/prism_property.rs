//! The operators of properties as PRISM text.

use paramata_model::*;

use super::prism::Writer;
use super::prism_expr::{ATOM, CONDITIONAL, infix};
use super::{negation, operator_with_bound, optimum};

impl Writer<'_> {
    /// The text, and how tightly it binds.
    pub fn measure(&self, measure: &Measure) -> (String, u8) {
        let text = match measure {
            _ if let Some(optimum) = optimum(measure) => {
                let name = |direction| if direction == Direction::Min { "min" } else { "max" };
                let scheduler = optimum.scheduler.or(optimum.intervals).filter(|_| self.has_choice());
                let intervals = optimum.intervals.filter(|_| self.export.model.has_intervals());
                let question: String =
                    scheduler.into_iter().chain(intervals).map(name).chain(["=?"]).collect();
                return (self.operator(measure, &question), CONDITIONAL);
            }
            Measure::Exists(path) => format!("E [ {} ]", self.path(path)),
            Measure::Always(path) => format!("A [ {} ]", self.path(path)),
            Measure::Initial => "\"init\"".to_owned(),
            Measure::Filter(filter, value, states) => {
                let [value, states] = [value, states].map(|it| self.expr(it, CONDITIONAL));
                format!("filter({}, {value}, {states})", self.filter(*filter))
            }
            _ => self.unwritable(),
        };
        (text, ATOM)
    }

    /// A comparison in the form `P>=b [ … ]`, if it means what that does: the bound holds whatever is chosen.
    pub fn bounded_operator(&self, formula: &Expr) -> Option<String> {
        let (measure, (op, bound)) =
            operator_with_bound(formula).and_then(|(it, bound)| Some((it, bound?)))?;
        let worst = match op {
            BinaryOp::Less | BinaryOp::LessOrEqual => Direction::Max,
            BinaryOp::Greater | BinaryOp::GreaterOrEqual => Direction::Min,
            _ => return None,
        };
        let number = bound.value()?.to_rational().ok().filter(|number| number.sign().is_ge())?;
        let optimum = match measure {
            Measure::Probability(optimum, _) | Measure::SteadyState(optimum, _)
                if number <= Rational::ONE =>
            {
                optimum
            }
            Measure::Reward(optimum, ..) => optimum,
            _ => return None,
        };
        let is_worst = optimum.scheduler == Some(worst) && optimum.intervals.is_none_or(|it| it == worst);
        let question = format!("{}{}", infix(op).ok()?.0, self.expr(bound, ATOM));
        (is_worst || !self.has_choice()).then(|| self.operator(measure, &question))
    }

    fn has_choice(&self) -> bool {
        !matches!(self.model.kind, ModelKind::Chain | ModelKind::ContinuousChain)
            || self.export.model.has_intervals()
    }

    fn operator(&self, measure: &Measure, question: &str) -> String {
        let (lines, formula) = match measure {
            Measure::Probability(_, path) => return format!("P{question} [ {} ]", self.path(path)),
            Measure::SteadyState(_, states) => {
                return format!("S{question} [ {} ]", self.expr(states, CONDITIONAL));
            }
            Measure::Reward(_, lines, formula) => (lines, formula),
            _ => return self.unwritable(),
        };
        let formula = match formula {
            RewardFormula::Reach(goal) => format!("F {}", self.expr(goal, ATOM)),
            RewardFormula::Cumulative(steps) => format!("C<={}", self.limit(steps)),
            RewardFormula::Instantaneous(steps) => format!("I={}", self.limit(steps)),
            RewardFormula::CoSafe(path) => self.path(path),
            RewardFormula::Total => "C".to_owned(),
            RewardFormula::LongRun => "S".to_owned(),
            _ => self.unwritable(),
        };
        let name = self.export.structure_of(lines).map_or("", |index| &self.names.rewards[index]);
        format!("R{{\"{name}\"}}{question} [ {formula} ]")
    }

    fn path(&self, path: &PathFormula) -> String {
        let nested = |inner: &PathFormula| format!("({})", self.path(inner));
        match path {
            PathFormula::Next(goal) => format!("X {}", self.expr(goal, ATOM)),
            PathFormula::Until { through, goal, after, within } => {
                let operator =
                    if *through == Expr::TRUE { "F".to_owned() } else { self.expr(through, ATOM) + " U" };
                format!("{operator}{} {}", self.horizons(after, within), self.expr(goal, ATOM))
            }
            PathFormula::Not(inner) => match &**inner {
                PathFormula::Until { through: Expr::TRUE, goal, after, within } => {
                    format!("G{} {}", self.horizons(after, within), self.expr(&negation(goal), ATOM))
                }
                PathFormula::Not(twice) => self.path(twice),
                _ => format!("!{}", nested(inner)),
            },
            PathFormula::State(state) => self.expr(state, ATOM),
            PathFormula::All(parts) => parts.iter().map(nested).collect::<Vec<_>>().join(" & "),
            PathFormula::Any(parts) => parts.iter().map(nested).collect::<Vec<_>>().join(" | "),
            PathFormula::NestedNext(goal) => format!("X {}", nested(goal)),
            PathFormula::NestedUntil { through, goal, after, within } => {
                let is_eventually = **through == PathFormula::State(Expr::TRUE);
                let operator = if is_eventually { "F".to_owned() } else { nested(through) + " U" };
                format!("{operator}{} {}", self.horizons(after, within), nested(goal))
            }
            _ => self.unwritable(),
        }
    }

    fn horizons(&self, after: &Option<Horizon>, within: &Option<Horizon>) -> String {
        let one = |symbol, it: &Horizon| {
            format!("{symbol}{}{}", if it.included { "=" } else { "" }, self.limit(&it.limit))
        };
        let counts_steps = matches!(self.model.kind, ModelKind::Chain | ModelKind::DecisionProcess);
        let closed = |it: &Horizon, inwards| match it.included {
            true => self.limit(&it.limit),
            false if counts_steps => self.limit(&Expr::binary(inwards, it.limit.clone(), Expr::int(1))),
            false => self.unwritable(),
        };
        match (after, within) {
            (None, None) => String::new(),
            (None, Some(within)) => one("<", within),
            (Some(after), None) => one(">", after),
            (Some(after), Some(within)) => {
                format!("[{},{}]", closed(after, BinaryOp::Add), closed(within, BinaryOp::Subtract))
            }
        }
    }

    /// A name before the parenthesis of a goal would read as a function.
    fn limit(&self, limit: &Expr) -> String {
        if limit.value().is_some() {
            self.expr(limit, ATOM)
        } else {
            format!("({})", self.expr(limit, CONDITIONAL))
        }
    }

    fn filter(&self, filter: Filter) -> String {
        match filter {
            Filter::Min => "min",
            Filter::Max => "max",
            Filter::ArgMin => "argmin",
            Filter::ArgMax => "argmax",
            Filter::Count => "count",
            Filter::Sum => "sum",
            Filter::Average => "avg",
            Filter::ForAll => "forall",
            Filter::Exists => "exists",
            Filter::State => "state",
            Filter::Range => "range",
            // Which state is the first depends on the order of the variables, which an export does not keep.
            _ => return self.unwritable(),
        }
        .to_owned()
    }

    pub fn unwritable(&self) -> String {
        self.obstacle.set(Some("a part of it cannot be written in PRISM with the same meaning"));
        String::new()
    }
}
