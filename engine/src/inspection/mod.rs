//! What shows in a model's commands without exploring its states.

pub(crate) mod roles;

use paramata_model::{Budget, Command, Expr, Model, ModelKind, Origin, Rational, Role, Stop, Weight};
use rustc_hash::FxHashMap;

use crate::consistency::{Assume, Bounds};
use crate::distribution::{Distribution, variables_in_weights};
use crate::family::Family;
use crate::interner::Interner;
use crate::parameters::{SetId, Sets};
use crate::system;
use crate::system::Network;
use crate::system::graphs::GraphSystem;
use crate::{Fate, Finding, Flaw, ParameterSet, Problem};

/// What [`inspect`] found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Inspection {
    /// The parameters' ranges as a constraint, if the model has parameters.
    pub domain: Option<String>,
    /// The same as a set.
    pub valuations: Option<ParameterSet>,
    /// For each parameter, how it is used if it is a timing parameter.
    pub usages: Vec<Option<roles::Usage>>,
    /// The faults of commands whose weights are the same in every state, and of timing parameters.
    pub findings: Vec<Finding>,
    /// What such commands imply beyond what they say.
    pub remarks: Vec<(Origin, Remark)>,
}

/// Something that follows from a command's bounds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Remark {
    /// Of this interval, the other branches leave only the part between these ends.
    Tightened(Rational, Rational),
    /// This command has a distribution only under this constraint.
    Needs(String),
}

/// Checks each command whose weights read no variable. If the budget runs out, later commands go unchecked.
///
/// The model may be unfinished: what names something that does not exist is passed over.
pub fn inspect(model: &Model, budget: &Budget) -> Inspection {
    let mut sets = match system::valuations(model, budget) {
        Ok(Some(sets)) => sets,
        Ok(None) if matches!(Family::of(model), Family::Automata(_)) || !model.assumptions.is_empty() => {
            let findings = vec![Finding { origin: None, problem: Problem::NoInitialState, example: None }];
            return Inspection { findings, ..Inspection::default() };
        }
        _ => return Inspection::default(),
    };
    let domain = (!model.parameters.is_empty()).then(|| sets.show_domain());
    let valuations = domain.is_some().then(|| sets.publish(SetId::ALL));
    let mut inspector = Inspector {
        model,
        sets,
        bounds: Bounds::new(Assume::Best, None),
        distributions: Interner::default(),
        known: FxHashMap::default(),
        verdicts: Vec::new(),
        inspection: Inspection { domain, valuations, ..Inspection::default() },
    };
    if model.kind != ModelKind::ContinuousChain {
        _ = model
            .commands()
            .filter(|it| it.guard != Expr::FALSE)
            .try_for_each(|command| inspector.command(command));
    }
    let Inspector { mut inspection, .. } = inspector;
    if let Some(types) = model.rewriting.as_ref().filter(|_| Network::defect(model).is_none()) {
        let mut faults = Vec::new();
        _ = GraphSystem::new(model.clone().into(), types.clone()).start(&mut faults, budget);
        inspection.findings.extend(faults.into_iter().map(|(origin, problem)| Finding {
            origin: Some(origin),
            problem,
            example: None,
        }));
    }
    inspection.usages = roles::of(model);
    for (parameter, usage) in inspection.usages.iter().enumerate() {
        let uses = usage.iter().flat_map(|usage| &usage.uses);
        let expected =
            model.parameters[parameter].declared_role.or(uses.clone().next().map(|first| first.role));
        // Most timed operators of processes bound their clock from both sides, so that is no news.
        let is_usual = matches!(Family::of(model), Family::Processes(_))
            && model.parameters[parameter].declared_role.is_none()
            && uses.clone().any(|it| it.role == Role::Both);
        let odd =
            uses.clone().find(|it| it.role == Role::Both || Some(it.role) != expected).filter(|_| !is_usual);
        inspection.findings.extend(odd.map(|odd| Finding {
            origin: Some(odd.origin),
            problem: Problem::MixedRoles { parameter },
            example: None,
        }));
    }
    inspection
}

struct Inspector<'a> {
    model: &'a Model,
    sets: Sets,
    bounds: Bounds,
    distributions: Interner<Distribution>,
    /// The distribution of each list of weights that needs no rounding. Large models repeat a few.
    known: FxHashMap<Vec<&'a Weight>, u32>,
    /// One for each distribution.
    verdicts: Vec<Verdict>,
    inspection: Inspection,
}

enum Verdict {
    Faulty(Option<usize>, Flaw),
    Needs(String),
    /// With the branches whose intervals are tighter than written.
    Sound(Vec<(usize, Remark)>),
}

impl<'a> Inspector<'a> {
    /// The number of a command's distribution, if that is the same in every state.
    fn distribution(&mut self, command: &'a Command) -> Result<Option<u32>, Stop> {
        let weights: Vec<&Weight> = command.branches.iter().map(|branch| &branch.weight).collect();
        if let Some(id) = self.known.get(&weights) {
            return Ok(Some(*id));
        }
        self.sets.poll(0)?;
        let is_dangling =
            |part: &Expr| matches!(part, Expr::Parameter(index) if *index >= self.model.parameters.len());
        let mut bounds = weights.iter().flat_map(|weight| weight.bounds());
        if !variables_in_weights(command).is_empty() || bounds.any(|it| it.contains(&is_dangling)) {
            return Ok(None);
        }
        // A weight without a value is a fault only if the command is ever enabled.
        let Ok((distribution, rounded)) = Distribution::of(command, &[], self.model.rounding) else {
            return Ok(None);
        };
        let (id, is_new) = self.distributions.insert(distribution);
        if is_new {
            let verdict = self.judge(id)?;
            self.verdicts.push(verdict);
        }
        match rounded {
            None => _ = self.known.insert(weights, id),
            Some(rounded) => {
                let meant =
                    command.branches.iter().map(|branch| branch.origin).zip(rounded.meant()).collect();
                let problem = Problem::Rounded { sum: rounded.sum(), meant };
                self.inspection.findings.push(Finding {
                    origin: Some(command.origin),
                    problem,
                    example: None,
                });
            }
        }
        Ok(Some(id))
    }

    fn command(&mut self, command: &'a Command) -> Result<(), Stop> {
        let Some(id) = self.distribution(command)? else { return Ok(()) };
        let finding = |origin, problem| Finding { origin: Some(origin), problem, example: None };
        match &self.verdicts[id as usize] {
            Verdict::Faulty(branch, flaw) => {
                let origin = branch.map_or(command.origin, |branch| command.branches[branch].origin);
                self.inspection.findings.push(finding(
                    origin,
                    Problem::NoDistribution { flaw: flaw.clone(), fate: Fate::Unknown, reached: None },
                ));
            }
            Verdict::Needs(constraint) => {
                self.inspection.remarks.push((command.origin, Remark::Needs(constraint.clone())))
            }
            Verdict::Sound(tightened) => {
                let intervals = tightened
                    .iter()
                    .filter(|(branch, _)| matches!(command.branches[*branch].weight, Weight::Between(..)));
                self.inspection.remarks.extend(
                    intervals.map(|(branch, remark)| (command.branches[*branch].origin, remark.clone())),
                );
            }
        }
        Ok(())
    }

    fn judge(&mut self, id: u32) -> Result<Verdict, Stop> {
        let distribution = &self.distributions[id];
        Ok(match self.bounds.admissible(&mut self.sets, id, distribution)? {
            SetId::NONE => {
                let (branch, flaw) = self.bounds.flaw(&mut self.sets, distribution)?;
                Verdict::Faulty(branch, flaw)
            }
            SetId::ALL => Verdict::Sound(tightened(distribution).unwrap_or_default()),
            set => Verdict::Needs(self.sets.text(set)),
        })
    }
}

/// A branch gets at least what the others cannot take, and at most what they leave. `None` with parameters.
fn tightened(distribution: &Distribution) -> Option<Vec<(usize, Remark)>> {
    let intervals = distribution.intervals.iter().filter(|_| !distribution.opaque);
    let written: Vec<_> = intervals
        .clone()
        .map(|it| it.lower.as_constant().zip(it.upper.as_constant()))
        .collect::<Option<_>>()?;
    let cut: Vec<[Rational; 2]> = intervals.map(|interval| interval.at(&[])).collect();
    let [least, most] = [0, 1].map(|side| cut.iter().map(|ends| &ends[side]).sum::<Rational>());
    let tighten = |(branch, [lower, upper]): (usize, &[Rational; 2])| {
        let ends = (
            lower.clone().max(Rational::ONE - &most + upper),
            upper.clone().min(Rational::ONE - &least + lower),
        );
        (ends != written[branch]).then_some((branch, Remark::Tightened(ends.0, ends.1)))
    };
    Some(cut.iter().enumerate().filter_map(tighten).collect())
}
