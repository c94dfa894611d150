//! Boolean combinations with `E` and `A`, as operations on the sets of valuations that their parts give.

use paramata_model::{Expr, Measure, Query, Stop, UnaryOp};

use super::formula::Formula;
use super::publish::publish;
use super::{Checker, Request, Timed, Untimed, on_states, on_zones};
use crate::answer::{Halt, too_open, unsupported};
use crate::consistency::Bracket;
use crate::logic::Logic;
use crate::parameters::{SetId, Sets};
use crate::policy::Share;
use crate::{Answer, Remedy};

pub(crate) struct Combination {
    formula: Expr,
    logic: Logic,
    parts: Vec<Query>,
}

pub(crate) fn is_quantifier(part: &Expr) -> bool {
    matches!(part, Expr::Measure(measure) if matches!(**measure, Measure::Exists(_) | Measure::Always(_)))
}

impl Combination {
    /// Each part with a quantifier must be reachability or an invariant, once the negations are pushed into it.
    pub fn new(query: &Query) -> Option<Combination> {
        let Query::Formula(formula) = query else { return None };
        let (logic, leaves) = Logic::of(formula);
        let part = |&(leaf, is_negated): &(&Expr, bool)| {
            let query = Query::of_formula(if is_negated {
                Expr::unary(UnaryOp::Not, leaf.clone())
            } else {
                leaf.clone()
            });
            (!matches!(query, Query::Formula(_)) || !leaf.contains(&is_quantifier)).then_some(query)
        };
        let parts: Vec<Query> = leaves.iter().map(part).collect::<Option<_>>()?;
        (parts.len() > 1 && formula.contains(&is_quantifier)).then(|| Combination {
            formula: formula.clone(),
            logic,
            parts,
        })
    }

    fn answer<S>(
        &self,
        states: &mut S,
        sets: fn(&mut S) -> &mut Sets,
        ask: fn(&mut S, &Query, &Request<'_>) -> Result<Answer, Halt>,
        request: &Request<'_>,
    ) -> Result<Answer, Halt> {
        let (whole, mut brackets, mut halt) = (sets(states).budget.clone(), Vec::new(), None);
        for (index, part) in self.parts.iter().enumerate() {
            let budget = &Share::OneOf(self.parts.len() - index).of(&whole);
            sets(states).budget = budget.clone();
            let answer = ask(states, part, &Request { budget, ..*request })
                .unwrap_or_else(|it| Answer::after(Some(it)));
            sets(states).budget = whole.clone();
            if answer.partition.is_some() {
                return Err(too_open(
                    "`E` and `A` are joined with bounds only over timing parameters",
                    Remedy::Values(None),
                ));
            }
            halt = halt.or(answer.halt());
            let [inner, outer] =
                [answer.inner, answer.outer].map(|it| sets(states).with_grace(|sets| sets.inside(&it.set)));
            brackets.push([inner?, outer?]);
        }
        let [inner, outer] = [0, 1].map(|side| {
            sets(states).with_grace(|sets| {
                self.logic.fold(&|part| Ok(brackets[part][side]), &mut |is_any, parts| {
                    let parts = parts.into_iter().collect::<Result<Vec<SetId>, Stop>>()?;
                    if is_any { sets.any_of(parts) } else { sets.all_of(parts) }
                })
            })
        });
        let bracket = Bracket { inner: inner?, outer: outer?, ..Bracket::UNKNOWN };
        Ok(publish(sets(states), bracket, halt, "the answers of the parts, joined in exact arithmetic"))
    }
}

impl Checker<Untimed> for Combination {
    fn take(query: &Query) -> Option<Combination> {
        Combination::new(query)
    }

    /// Without parameters a formula is evaluated state by state, which serves several initial states too.
    fn check(self, untimed: &mut Untimed, request: &Request<'_>) -> Result<Answer, Halt> {
        let graph = &untimed.space.graph;
        if request.model.parameters.is_empty() || graph.initial().len() != 1 || !graph.has_all_initial() {
            return Formula(self.formula).check(untimed, request);
        }
        self.answer(untimed, |it| &mut it.sets, on_states, request)
    }
}

impl Checker<Timed> for Combination {
    fn take(query: &Query) -> Option<Combination> {
        Combination::new(query)
    }

    fn check(self, timed: &mut Timed, request: &Request<'_>) -> Result<Answer, Halt> {
        if timed.automaton.initial.len() != 1 {
            return Err(unsupported(
                "in a timed model `E` and `A` are joined only for a single initial state",
            ));
        }
        self.answer(timed, |it| &mut it.sets, on_zones, request)
    }
}
