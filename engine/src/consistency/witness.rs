//! An implementation of a consistent model, by the construction in the paper's Theorem 17.

use paramata_model::{Rational, Stop};
use rustc_hash::FxHashMap;

use super::{Context, Solver};
use crate::distribution::Distribution;
use crate::explore::{Move, Node};
use crate::parameters::SetId;

/// A distribution for each move of the nodes that they reach.
pub(crate) struct Chain {
    /// The initial nodes come first.
    pub nodes: Vec<Node>,
    /// For each of them, the position of each enabled move with its distribution.
    pub choices: Vec<Vec<(usize, Vec<Chosen>)>>,
}

/// An outcome, the index of its target in [`Chain::nodes`], and its probability, which is positive.
type Chosen = (usize, usize, Rational);

impl Solver {
    /// `None` if an initial node is inconsistent. The solver must be solved under one valuation, on a whole graph.
    pub fn implementation(&mut self, context: &mut Context<'_>) -> Result<Option<Chain>, Stop> {
        if self.initial_value(context)? != SetId::ALL {
            return Ok(None);
        }
        let graph = context.graph;
        let mut chain = Chain { nodes: graph.initial().collect(), choices: Vec::new() };
        let mut indices: FxHashMap<Node, usize> = graph.initial().zip(0..).collect();
        let mut edges = 0;
        while let Some(&node) = chain.nodes.get(chain.choices.len()) {
            context.sets.poll(chain.nodes.len() * 400 + edges * 200)?;
            let mut choices = Vec::new();
            for (position, it) in graph.moves(node).enumerate() {
                if self.bounds.narrow(context.sets, it.enabled) == SetId::NONE {
                    continue;
                }
                let taken = self
                    .probabilities(context, it)?
                    .into_iter()
                    .enumerate()
                    .filter(|(_, probability)| !probability.is_zero());
                let chosen = taken.map(|(outcome, probability)| {
                    let index = *indices.entry(it.targets[outcome]).or_insert(chain.nodes.len());
                    chain.nodes.extend((index == chain.nodes.len()).then_some(it.targets[outcome]));
                    edges += 1;
                    (outcome, index, probability)
                });
                choices.push((position, chosen.collect()));
            }
            chain.choices.push(choices);
        }
        Ok(Some(chain))
    }

    /// The probability of each outcome of a move of a consistent node.
    fn probabilities(&mut self, context: &mut Context<'_>, it: Move<'_>) -> Result<Vec<Rational>, Stop> {
        let catalog = context.catalog;
        let supports = self.supports(context, it)?;
        let valuation = self.bounds.valuation.as_deref().unwrap_or_default();
        let mut products = vec![Rational::ONE];
        for (part, support) in catalog.shapes[it.shape].parts.iter().zip(supports) {
            let factors = interpolate(catalog.distribution(*part), &support, valuation);
            products = products
                .iter()
                .flat_map(|product| factors.iter().map(move |factor| product * factor))
                .collect();
        }
        Ok(products)
    }

    /// For each part of a move of a consistent node, which branches an implementation may take.
    ///
    /// Any solution drops some branch of each inconsistent outcome. So of the branches of such an outcome,
    /// one can be dropped with the move staying supported, and what is never dropped includes a solution.
    pub(super) fn supports(
        &mut self,
        context: &mut Context<'_>,
        it: Move<'_>,
    ) -> Result<Vec<Vec<bool>>, Stop> {
        let catalog = context.catalog;
        let parts = &catalog.shapes[it.shape].parts;
        let mut supports: Vec<Vec<bool>> =
            parts.iter().map(|part| vec![true; catalog.distribution(*part).intervals.len()]).collect();
        let consistent = self.outcomes(it);
        let is_kept = |supports: &[Vec<bool>], outcome| {
            catalog.branches(it.shape, outcome).iter().zip(supports).all(|(branch, support)| support[*branch])
        };
        for outcome in (0..consistent.len()).filter(|outcome| consistent[*outcome] == SetId::NONE) {
            if !is_kept(&supports, outcome) {
                continue;
            }
            for (part, branch) in catalog.branches(it.shape, outcome).into_iter().enumerate() {
                supports[part][branch] = false;
                if part + 1 == parts.len() {
                    break;
                }
                let left = |outcome: usize| {
                    if is_kept(&supports, outcome) { consistent[outcome] } else { SetId::NONE }
                };
                let left: Vec<SetId> = (0..consistent.len()).map(left).collect();
                if self.supported(context, it.shape, &left, None)? == SetId::ALL {
                    break;
                }
                supports[part][branch] = true;
            }
        }
        Ok(supports)
    }
}

/// Puts every branch of the support at the same fraction of the way from its lower bound to its upper one.
fn interpolate(distribution: &Distribution, support: &[bool], valuation: &[Rational]) -> Vec<Rational> {
    let bounds = support.iter().enumerate();
    let bounds: Vec<[Rational; 2]> = bounds
        .map(|(branch, kept)| if *kept { distribution.at(branch, valuation) } else { Default::default() })
        .collect();
    let [least, most] = [0, 1].map(|side| bounds.iter().map(|ends| &ends[side]).sum::<Rational>());
    let fraction = if least == most { Rational::ZERO } else { (Rational::ONE - &least) / (most - &least) };
    bounds.iter().map(|[lower, upper]| (upper - lower) * &fraction + lower).collect()
}
