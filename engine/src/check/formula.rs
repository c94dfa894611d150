//! The value of a formula with probabilities, rewards or nested operators.

use paramata_model::{Expr, ParameterKind, Query};

use super::stepwise::Stepwise;
use super::{Checker, Clocked, Request, Timed, Untimed, measure, timed};
use crate::Answer;
use crate::answer::Halt;

pub(super) struct Formula(pub Expr);

impl Formula {
    fn new(query: &Query) -> Option<Formula> {
        if let Query::Formula(formula) = query { Some(Formula(formula.clone())) } else { None }
    }
}

impl Checker<Untimed> for Formula {
    fn take(query: &Query) -> Option<Formula> {
        Formula::new(query)
    }

    fn check(self, untimed: &mut Untimed, request: &Request<'_>) -> Result<Answer, Halt> {
        let source = Stepwise::new(request.model, &untimed.space, &self.0, &mut untimed.sets)?;
        measure::answer(&source, &self.0, request.model, request.options, &untimed.sets.budget)
    }
}

impl Checker<Timed> for Formula {
    fn take(query: &Query) -> Option<Formula> {
        Formula::new(query)
    }

    fn check(self, timed: &mut Timed, request: &Request<'_>) -> Result<Answer, Halt> {
        let Request { model, options, budget } = *request;
        if model.parameters.iter().any(|it| it.kind == ParameterKind::Timing) {
            return timed::over_cells(timed, &self.0, request);
        }
        let source = Clocked::new(timed, options.method, None)?;
        let answer = measure::answer(&source, &self.0, model, options, budget)?;
        Ok(Answer { method: source.method(answer.method), ..answer })
    }
}
