//! The value behind a bound that is not met.

use paramata_engine::model::{BinaryOp, Direction, Expr, Filter, Measure, ModelKind, Query};
use paramata_engine::{Answer, Quantity, Status};

use super::ModelPart;
use super::numbers::Notation;

/// A property such as `P>=0.9 [ F a ]`, taken apart.
pub struct Bound {
    /// Asks for the number that is compared.
    pub query: Query,
    threshold: f64,
    is_reward: bool,
    scheduler: Option<Direction>,
}

/// What a probability or a reward really is.
#[derive(Clone, Debug)]
pub struct Actual {
    pub quantity: Quantity,
    noun: String,
    threshold: f64,
    /// Whether a range is over initial states, and so no lack of precision.
    is_attained: bool,
}

impl Bound {
    /// The bound that a query is, if its answer is that it fails.
    pub fn failed(query: &Query, answer: &Answer) -> Option<Bound> {
        let (Query::Formula(formula), Some(false)) = (query, answer.holds) else { return None };
        let (comparison, filter) = match formula {
            Expr::Measure(measure) => match &**measure {
                Measure::Filter(filter, inner, states) => (inner, Some((*filter, states))),
                _ => return None,
            },
            _ => (formula, None),
        };
        let Expr::Binary(op, sides) = comparison else { return None };
        let (value @ Expr::Measure(measure), Some(threshold)) = (&sides[0], sides[1].value()) else {
            return None;
        };
        let (is_reward, optimum) = match &**measure {
            Measure::Probability(optimum, _) => (false, optimum),
            Measure::Reward(optimum, ..) => (true, optimum),
            _ => return None,
        };
        let [worst, best] = match op {
            BinaryOp::Greater | BinaryOp::GreaterOrEqual => [Filter::Min, Filter::Max],
            BinaryOp::Less | BinaryOp::LessOrEqual => [Filter::Max, Filter::Min],
            _ => return None,
        };
        let over = |filter, states: &Expr| Measure::Filter(filter, value.clone(), states.clone()).into();
        let asked = match filter {
            None => value.clone(),
            Some((Filter::ForAll, states)) => over(worst, states),
            Some((Filter::Exists, states)) => over(best, states),
            Some((filter @ (Filter::State | Filter::First), states)) => over(filter, states),
            Some(_) => return None,
        };
        let threshold = threshold.to_rational().ok()?.to_f64();
        Some(Bound { query: Query::Formula(asked), threshold, is_reward, scheduler: optimum.scheduler })
    }

    pub fn actual(&self, answer: &Answer, model: &ModelPart) -> Option<Actual> {
        let has_choice = model.model().kind != ModelKind::Chain || model.compiled.has_intervals();
        let end = match self.scheduler.filter(|_| has_choice) {
            Some(Direction::Min) => "least ",
            Some(Direction::Max) => "greatest ",
            None => "",
        };
        Some(Actual {
            quantity: answer.quantity?,
            noun: format!("the {end}{}", if self.is_reward { "expected reward" } else { "probability" }),
            threshold: self.threshold,
            is_attained: answer.status == Status::Complete && model.model().parameters.is_empty(),
        })
    }
}

impl Actual {
    pub fn number(&self, notation: Notation) -> String {
        notation.quantity(&self.quantity, self.is_attained).trim_start_matches("= ").to_owned()
    }

    pub fn show(&self, notation: Notation) -> String {
        let number = self.number(notation);
        // Rounded, a value that just misses its bound would seem to meet it.
        let nearly = match self.quantity.value.filter(|_| number.parse() == Ok(self.threshold)) {
            Some(value) if value < self.threshold => "just under ",
            Some(value) if value > self.threshold => "just over ",
            Some(_) if self.quantity.lower < self.quantity.upper => "about ",
            _ => "",
        };
        format!("{} is {nearly}{number}", self.noun)
    }
}
