//! The value of a chain with parameters as a ratio of polynomials, by eliminating its states.

use paramata_model::{Budget, Parameter, Rational};
use rustc_hash::FxHashMap;

use super::eliminate::{Equation, Field, affordable, solve};
use super::plan::{Known, Plan};
use super::ratio::Ratio;
use super::rewards::Priced;
use super::rows::Weight;
use super::task::{Others, Start};
use super::{Prepared, Scheduler};
use crate::answer::{Halt, unsupported};
use crate::explore::Node;
use crate::fraction::{Fraction, sum};

struct Chain<'a> {
    operator: Prepared<'a>,
    /// By weight, the probability of each outcome.
    probabilities: Vec<Vec<Ratio>>,
    earnings: Priced<'a, Ratio>,
    budget: &'a Budget,
}

impl Prepared<'_> {
    /// It holds under the valuations that make every probability positive.
    pub fn closed_form(self, parameters: &[Parameter], budget: &Budget) -> Result<String, Halt> {
        let Prepared { graph, task, weights, .. } = self;
        let no_chain =
            || unsupported("only a chain with one initial state and a finite value has a closed form");
        let has_choice =
            task.scheduler != Scheduler::Uniform && graph.expanded().any(|it| graph.moves(it).len() > 1);
        if has_choice || graph.initial().len() > 1 || task.is_infinite(0) {
            return Err(no_chain());
        }
        let probabilities = |weight: &Weight| match weight {
            Weight::Points(points) if points.len() == 1 => Ok(points[0].iter().map(Ratio::from).collect()),
            Weight::Parametric(odds) => {
                let denominator = sum(odds);
                let share =
                    |it: &_| Fraction { numerator: Clone::clone(it), denominator: denominator.clone() };
                odds.iter().map(|it| Ratio::of(&share(it), budget)).collect()
            }
            _ => Err(no_chain()),
        };
        let probabilities = weights.all.iter().map(probabilities).collect::<Result<_, _>>()?;
        let earnings = task.earnings.symbolic(|amount| Ratio::of(amount, budget))?;
        let chain = Chain { operator: self, probabilities, earnings, budget };
        let values = match &task.start {
            Start::Given(values) => values.iter().map(Ratio::from).collect(),
            Start::Solved(plan, _) => chain.solved(plan)?,
        };
        let value = chain.stepped(values)?.swap_remove(0);
        let names: Vec<&str> = parameters.iter().map(|it| it.name.as_str()).collect();
        Ok(if task.is_complement() { value.rest() } else { value }.show(&names))
    }
}

impl Chain<'_> {
    fn solved(&self, plan: &Plan) -> Result<Vec<Ratio>, Halt> {
        let known = |it: &Known| Ratio::from(&Rational::from(i32::from(*it == Known::One)));
        let (mut values, mut bytes): (Vec<Ratio>, _) = (plan.known.iter().map(known).collect(), 0);
        for (units, is_cyclic) in &plan.blocks {
            let nodes: Vec<Node> = units.clone().flat_map(|unit| plan.nodes(unit)).copied().collect();
            for group in nodes.chunks(if *is_cyclic { nodes.len() } else { 1 }) {
                let unknowns = group.iter().copied().zip(0..).collect();
                let equations = group.iter().map(|node| self.equation(*node, &unknowns, &values));
                for (node, value) in
                    group.iter().zip(solve(equations.collect::<Result<_, _>>()?, self.budget)?)
                {
                    bytes += value.bytes();
                    affordable(&value, bytes, self.budget)?;
                    values[*node as usize] = value;
                }
            }
        }
        Ok(values)
    }

    fn stepped(&self, mut values: Vec<Ratio>) -> Result<Vec<Ratio>, Halt> {
        for (steps, open, others) in &self.operator.task.phases {
            for _ in 0..*steps {
                let (mut next, mut bytes) = (values.clone(), 0);
                for node in self.operator.graph.expanded() {
                    let value = &mut next[node as usize];
                    if open[node as usize] {
                        *value = self.equation(node, &FxHashMap::default(), &values)?.constant;
                    } else if *others == Others::Fail {
                        *value = Ratio::default();
                    }
                    bytes += 2 * value.bytes();
                    affordable(value, bytes, self.budget)?;
                }
                if std::mem::replace(&mut values, next) == values {
                    break;
                }
            }
        }
        Ok(values)
    }

    /// A node without moves stays where it is.
    fn equation(
        &self,
        node: Node,
        unknowns: &FxHashMap<Node, usize>,
        values: &[Ratio],
    ) -> Result<Equation<Ratio>, Halt> {
        let (Prepared { graph, weights, .. }, budget) = (self.operator, self.budget);
        let (moves, earned) = (graph.move_range(node), self.earnings.of_node(node as usize));
        let mut equation = Equation { constant: earned.cloned().unwrap_or_default(), ..Equation::default() };
        let share = Ratio::from(&Rational::new(1, moves.len().max(1) as i64));
        if moves.is_empty() {
            equation.constant.add_product(&share, &values[node as usize], budget)?;
        }
        for number in moves {
            let it = graph.numbered_move(number);
            if let Some(earned) = self.earnings.of_move(number) {
                equation.constant.add_product(&share, earned, budget)?;
            }
            for (target, probability) in it.targets.iter().zip(&self.probabilities[weights.index(it.shape)]) {
                let mut weight = Ratio::default();
                weight.add_product(&share, probability, budget)?;
                match (unknowns.get(target), values.get(*target as usize)) {
                    _ if weight.is_zero() => {}
                    (Some(unknown), _) => equation.terms.entry(*unknown).or_default().add_product(
                        &share,
                        probability,
                        budget,
                    )?,
                    (None, Some(value)) => equation.constant.add_product(&weight, value, budget)?,
                    (None, None) => {}
                }
            }
        }
        Ok(equation)
    }
}
