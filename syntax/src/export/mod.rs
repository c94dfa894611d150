//! Writers: a [`Model`] of any language, with what its properties need, as text for other tools.

mod dot;
mod jani;
mod jani_expr;
mod merge;
mod names;
mod prism;
mod prism_expr;
mod prism_property;
mod rule_dot;

use paramata_model::*;

use crate::{CompiledModel, Property};
pub use dot::write as write_dot;
pub use prism_expr::real;

const NO_NETWORK: &str = "the model is no network of guarded commands";

/// All that is written.
#[derive(Clone, Debug, Default)]
pub struct Export {
    pub model: Model,
    labels: Vec<(String, Expr)>,
    /// Among them is every structure that a property uses.
    rewards: Vec<(String, Vec<Reward>)>,
    properties: Vec<Exported>,
    /// What was left out, and why.
    notes: Vec<String>,
}

#[derive(Clone, Debug)]
struct Exported {
    /// Its name, or else its text.
    title: String,
    is_named: bool,
    formula: Expr,
}

#[derive(Clone, Debug, Default)]
pub struct Written {
    pub text: String,
    /// What the text lacks, and why.
    pub notes: Vec<String>,
}

impl Export {
    /// Fails with the reason if the model is not whole.
    pub fn new<'a>(
        compiled: &CompiledModel,
        properties: impl Iterator<Item = &'a Property>,
    ) -> Result<Export, String> {
        if let Some(obstacle) = &compiled.obstacle {
            return Err(obstacle.clone());
        } else if compiled.scope.is_partially_observable() {
            return Err("what is observable in the model would be lost".to_owned());
        } else if compiled.model.processes.is_some() {
            return Err("processes are no network of guarded commands".to_owned());
        }
        let mut export = Export::from((*compiled.model).clone());
        let lacks_value =
            |part: &Expr| matches!(part, Expr::Parameter(it) if *it >= compiled.model.parameters.len());
        const NEEDS_VALUE: &str = "it needs a constant's value; give one with `--const`";
        for (name, condition) in compiled.scope.labels() {
            match condition.contains(&lacks_value) {
                true => export.notes.push(left_out(&name, NEEDS_VALUE)),
                false => export.labels.push((name, condition)),
            }
        }
        for (name, lines) in compiled.scope.rewards() {
            match lines
                .iter()
                .any(|line| line.guard.contains(&lacks_value) || line.value.contains(&lacks_value))
            {
                true => export.notes.push(left_out(&name, NEEDS_VALUE)),
                false => export.rewards.push((name, lines)),
            }
        }
        for Property { name, text, query, .. } in properties {
            let title = name.as_ref().unwrap_or(text).clone();
            match query.as_ref().map(formula) {
                Ok(Some(formula)) => {
                    export.add_rewards_of(&formula);
                    export.properties.push(Exported { title, is_named: name.is_some(), formula });
                }
                Ok(None) => export.notes.push(left_out(&title, "no format has such a question")),
                Err(reason) => export.notes.push(left_out(&title, reason)),
            }
        }
        Ok(export)
    }

    fn add_rewards_of(&mut self, formula: &Expr) {
        each_measure(formula, &mut |measure| match measure {
            Measure::Reward(_, lines, _) if self.structure_of(lines).is_none() => {
                self.rewards.push((String::new(), lines.clone()));
            }
            _ => {}
        });
    }

    /// The conditions of the labels, and then the properties.
    pub fn formulas(&self) -> Vec<Expr> {
        let labels = self.labels.iter().map(|(_, condition)| condition);
        labels.chain(self.properties.iter().map(|it| &it.formula)).cloned().collect()
    }

    /// Puts in the model's place one with the same runs. For each of the
    /// [`formulas`](Export::formulas) there is one that means the same there, or the reason why not.
    pub fn set_equivalent(&mut self, model: Model, formulas: Vec<Result<Expr, String>>) {
        self.model = model;
        for parameter in self.model.parameters.iter_mut().filter(|it| it.low.is_none()) {
            // The range is then empty if all its values are negative, which whoever reads it is told.
            parameter.low = Some(End { value: Rational::ZERO, included: true });
            self.notes.push(format!(
                "the negative values of `{}` are left out, as a range needs a lower end",
                parameter.name
            ));
        }
        let mut formulas = formulas.into_iter();
        let mut replace = |title: &str, formula: &mut Expr| {
            let new = formulas.next().expect("there is one for each formula");
            new.map(|new| *formula = new).map_err(|reason| self.notes.push(left_out(title, &reason))).is_ok()
        };
        self.labels.retain_mut(|(name, condition)| replace(name, condition));
        self.properties.retain_mut(|it| replace(&it.title, &mut it.formula));
    }

    pub fn add_notes(&mut self, notes: Vec<String>) {
        self.notes.extend(notes);
    }

    /// The initial graph and the rules for Graphviz, if the model has them.
    pub fn rules_to_dot(&self) -> Option<String> {
        self.model.rewriting.as_ref().map(|types| rule_dot::write(self, types))
    }

    /// Puts in the model's place one in which the scheduler resolves what were its intervals.
    pub fn set_corners(&mut self, plain: Model) {
        self.model = plain;
        self.properties.retain(|property| {
            let mut is_kept = true;
            each_measure(&property.formula, &mut |measure| {
                if let Some(optimum) = optimum(measure) {
                    is_kept &= optimum.intervals.is_none_or(|it| Some(it) == optimum.scheduler);
                }
            });
            let reason = "corners leave the intervals to the scheduler, and here they oppose it";
            self.notes.extend((!is_kept).then(|| left_out(&property.title, reason)));
            is_kept
        });
    }

    /// The export of the process that `reduce` makes for the first property that is a probability or a bound on
    /// one. It gives the process and the probability there, whose goal gets a label.
    pub fn reduced(
        self,
        reduce: impl FnOnce(Model, &Measure) -> Result<(Model, Measure), String>,
    ) -> Result<Export, String> {
        let found = self.properties.iter().find_map(|property| {
            let (measure, bound) = operator_with_bound(&property.formula)?;
            matches!(measure, Measure::Probability(..)).then_some((property, measure, bound))
        });
        let Some((property, measure, bound)) = found else {
            let advice = "a finite process is made for a probability; ask for one with `--property`";
            return Err(self.notes.last().map_or(advice.to_owned(), |note| format!("{advice} ({note})")));
        };
        let (model, measure) = reduce(self.model, measure)?;
        let labels =
            measure.operands().last().map(|goal| ("goal".to_owned(), (*goal).clone())).into_iter().collect();
        let formula = match bound {
            Some((op, bound)) => Expr::binary(op, measure.into(), bound.clone()),
            None => measure.into(),
        };
        let notes =
            (self.properties.len() > 1).then(|| format!("the process is that of `{}`", property.title));
        let properties = vec![Exported { formula, ..property.clone() }];
        Ok(Export { model, labels, rewards: Vec::new(), properties, notes: notes.into_iter().collect() })
    }

    pub fn to_prism(&self, budget: &Budget) -> Result<Written, String> {
        prism::write(self, budget).map(|written| self.noted(written))
    }

    pub fn to_jani(&self, name: &str, budget: &Budget) -> Result<Written, String> {
        jani::write(self, name, budget).map(|written| self.noted(written))
    }

    fn noted(&self, written: Written) -> Written {
        let lost = (!self.model.assumptions.is_empty()).then(|| {
            "the constraints between parameters are left out, so the answers hold only where those do"
                .to_owned()
        });
        Written { notes: self.notes.iter().cloned().chain(lost).chain(written.notes).collect(), ..written }
    }

    /// The position of a label with this condition.
    fn label_of(&self, expr: &Expr) -> Option<usize> {
        self.labels.iter().position(|(_, condition)| condition == expr).filter(|_| expr.value().is_none())
    }

    fn structure_of(&self, lines: &[Reward]) -> Option<usize> {
        self.rewards.iter().position(|(_, known)| known == lines)
    }
}

impl From<Model> for Export {
    fn from(model: Model) -> Export {
        Export { model, ..Export::default() }
    }
}

/// A model alone as PRISM text.
pub fn write_prism(model: &Model) -> String {
    Export::from(model.clone()).to_prism(&Budget::unlimited()).expect("only a budget can run out").text
}

fn left_out(title: &str, reason: &str) -> String {
    format!("`{title}` is left out: {reason}")
}

/// PRISM and JANI call the types alike.
fn type_name(kind: ModelKind) -> &'static str {
    match kind {
        ModelKind::Chain => "dtmc",
        ModelKind::DecisionProcess => "mdp",
        ModelKind::ContinuousChain => "ctmc",
        ModelKind::TimedAutomaton => "pta",
    }
}

fn formula(query: &Query) -> Option<Expr> {
    Some(match query.clone() {
        Query::Formula(formula) => formula,
        Query::Reach { through, goal, within } => {
            Measure::Exists(PathFormula::Until { through, goal, after: None, within }).into()
        }
        Query::Invariant { safe, within } => {
            let leaves =
                PathFormula::Until { through: Expr::TRUE, goal: negation(&safe), after: None, within };
            Measure::Always(PathFormula::Not(leaves.into())).into()
        }
        _ => return None,
    })
}

fn negation(formula: &Expr) -> Expr {
    match formula {
        Expr::Unary(UnaryOp::Not, inner) => (**inner).clone(),
        _ => Expr::unary(UnaryOp::Not, formula.clone()),
    }
}

/// How an operator that gives a number resolves what the model leaves open.
fn optimum(measure: &Measure) -> Option<Optimum> {
    match measure {
        Measure::Probability(optimum, _)
        | Measure::Reward(optimum, ..)
        | Measure::SteadyState(optimum, _) => Some(*optimum),
        _ => None,
    }
}

type Bound<'a> = (BinaryOp, &'a Expr);

/// The operator that a formula is, or that it compares with a constant.
fn operator_with_bound(formula: &Expr) -> Option<(&Measure, Option<Bound<'_>>)> {
    match (formula, formula.operands()) {
        (Expr::Measure(measure), _) => Some((measure, None)),
        (Expr::Binary(op, _), [Expr::Measure(measure), bound @ Expr::Value(_)]) if op.is_comparison() => {
            Some((measure, Some((*op, bound))))
        }
        _ => None,
    }
}

fn each_measure(formula: &Expr, visit: &mut dyn FnMut(&Measure)) {
    formula.walk(&mut |part| {
        let Expr::Measure(measure) = part else { return };
        visit(measure);
        measure.operands().into_iter().for_each(|operand| each_measure(operand, visit));
    });
}
