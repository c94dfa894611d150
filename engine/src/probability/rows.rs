//! From the bounds that commands write to the rows of their moves.

use std::sync::Arc;

use paramata_model::{Budget, Direction, Model, Polynomial, Rational};
use rustc_hash::FxHashMap;

use super::Row;
use super::refusal::refusal;
use super::uncertain::Uncertain;
use crate::Remedy;
use crate::answer::{Halt, too_open};
use crate::distribution::Distribution;
use crate::explore::{Graph, NOWHERE, Node};
use crate::system::{CERTAIN, Catalog, DistributionId, ShapeId};

pub(super) const MAX_CORNERS: usize = 4096;
const FAULTY: &str = "a reachable command admits no distribution; fix its bounds first";

/// How the intervals of commands that fire together combine.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Product {
    /// Their bounds are multiplied, as in PRISM, which admits more than the products of distributions.
    OfBounds,
    OfDistributions,
}

/// The probabilities of a move's outcomes.
pub(super) enum Weight {
    Points(Vec<Vec<Rational>>),
    Intervals(Vec<[Rational; 2]>),
    /// Each outcome's share of their sum, which is 1 unless the probabilities are ratios.
    Parametric(Vec<Polynomial>),
    Uncertain(Uncertain),
}

/// The weights of the moves of a graph. Shapes with the same distributions share theirs.
pub(crate) struct Weights {
    pub(super) all: Vec<Weight>,
    by_shape: Arc<[u32]>,
}

pub(crate) struct Rows {
    all: Vec<Arc<Row>>,
    by_shape: Arc<[u32]>,
}

impl Rows {
    #[inline]
    pub(super) fn of(&self, shape: ShapeId) -> &Row {
        &self.all[self.by_shape[shape as usize] as usize]
    }

    pub fn is_loose(&self) -> bool {
        self.all.iter().any(|row| row.is_loose)
    }

    /// Each set of outcomes that is the support of some distribution of a move.
    pub fn supports(&self, shape: ShapeId) -> Result<Vec<Vec<usize>>, Halt> {
        let row = self.of(shape);
        if !row.is_loose {
            return Ok(vec![row.support.clone()]);
        } else if row.support.len() > MAX_CORNERS.ilog2() as usize {
            return Err(Halt::Unsupported("a move has too many branches whose lower bound is 0".to_owned()));
        }
        assert_eq!(row.direction, Direction::Max);
        let outcomes: Vec<Node> = (0..=row.support.last().map_or(0, |last| *last as Node)).collect();
        let members = |set: usize| -> Vec<usize> {
            row.support.iter().enumerate().filter(|(bit, _)| set >> bit & 1 == 1).map(|(_, it)| *it).collect()
        };
        let is_support = |set: &Vec<usize>| {
            let inside = |outcome: Node| set.contains(&(outcome as usize));
            set.iter().all(|hit| row.stays_and_hits(&outcomes, inside, |outcome| outcome as usize == *hit))
        };
        Ok((1..1 << row.support.len()).map(members).filter(is_support).collect())
    }

    /// The rows of a player who may pick any single outcome.
    pub fn any_outcome(&self, direction: Direction) -> Rows {
        let free = |row: &Arc<Row>| {
            let least = Rational::from(i32::from(row.support.len() == 1));
            let mut bounds = vec![[Rational::ZERO; 2]; row.support.last().map_or(0, |last| last + 1)];
            row.support.iter().for_each(|outcome| bounds[*outcome] = [least.clone(), Rational::ONE]);
            Arc::new(Row::intervals(&bounds, direction))
        };
        Rows { all: self.all.iter().map(free).collect(), by_shape: self.by_shape.clone() }
    }

    /// The same in the hands of another player.
    pub(super) fn directed(&self, direction: Direction) -> Rows {
        let all = self.all.iter().map(|row| Arc::new(row.directed(direction))).collect();
        Rows { all, by_shape: self.by_shape.clone() }
    }

    /// Which way the player aims who picks within the intervals.
    pub(super) fn direction(&self) -> Direction {
        self.all[0].direction
    }

    pub(super) fn replacing(&self, rows: impl IntoIterator<Item = (usize, Row)>) -> Rows {
        let mut all = self.all.clone();
        rows.into_iter().for_each(|(index, row)| all[index] = Arc::new(row));
        Rows { all, by_shape: self.by_shape.clone() }
    }
}

impl Weights {
    /// `show` gives the state of a node, if it can.
    pub fn new(
        (model, graph, catalog): (&Model, &Graph, &Catalog),
        show: impl Fn(Node) -> Option<String>,
        product: Product,
        budget: &Budget,
    ) -> Result<Weights, Halt> {
        let (mut all, mut by_shape) = (Vec::new(), vec![u32::MAX; catalog.shapes.len()]);
        let mut known = FxHashMap::<Vec<DistributionId>, u32>::default();
        let moves = graph.expanded().flat_map(|node| graph.moves(node).map(move |it| (Some(node), it.shape)));
        for (node, shape) in moves.chain([(None, CERTAIN)]) {
            if by_shape[shape as usize] != u32::MAX {
                continue;
            }
            budget.poll()?;
            let key: Vec<_> = catalog.shapes[shape].parts.iter().map(|part| part.distribution).collect();
            let index = *known.entry(key.clone()).or_insert(all.len() as u32);
            if index as usize == all.len() {
                if let Some(reason) = refusal(model, catalog, shape, || show(node?)) {
                    return Err(too_open(reason, Remedy::Values(None)));
                }
                let parts: Vec<&Distribution> = key.iter().map(|id| &*catalog.distributions[*id]).collect();
                all.push(
                    Weight::new(&parts, product).map_err(|reason| Halt::Unsupported(reason.to_owned()))?,
                );
            }
            by_shape[shape as usize] = index;
        }
        Ok(Weights { all, by_shape: by_shape.into() })
    }

    /// For a consistent model without parameters: a copy of its graph, with shapes of its own, in which no move
    /// can lead to an inconsistent node. Those nodes keep as many moves, which lead nowhere.
    pub fn avoiding(
        graph: &Graph,
        catalog: &Catalog,
        is_consistent: impl Fn(Node) -> bool,
        budget: &Budget,
    ) -> Result<(Graph, Weights), Halt> {
        let (mut copy, mut all) = (Graph::default(), vec![Weight::Points(vec![vec![Rational::ONE]])]);
        let mut shapes = FxHashMap::<(ShapeId, Vec<bool>), ShapeId>::default();
        (0..graph.len() as Node)
            .for_each(|node| _ = copy.add_node((node >= graph.initial().end).then_some(0)));
        for node in graph.expanded() {
            budget.poll_holding(copy.bytes())?;
            for it in graph.moves(node) {
                if !is_consistent(node) {
                    copy.add_move(0, it.enabled, [NOWHERE]);
                    continue;
                }
                let avoided: Vec<bool> =
                    it.targets.iter().map(|it| *it != NOWHERE && !is_consistent(*it)).collect();
                let shape = *shapes.entry((it.shape, avoided.clone())).or_insert(all.len() as ShapeId);
                if shape as usize == all.len() {
                    let parts: Vec<_> =
                        catalog.shapes[it.shape].parts.iter().map(|it| catalog.distribution(*it)).collect();
                    let weight = Weight::new(&parts, Product::OfBounds).and_then(|it| it.without(&avoided));
                    all.push(weight.map_err(|reason| Halt::Unsupported(reason.to_owned()))?);
                }
                copy.add_move(shape, it.enabled, it.targets.iter().copied());
            }
            copy.finish_node();
        }
        Ok((copy, Weights { by_shape: (0..all.len() as u32).collect(), all }))
    }

    pub(super) fn index(&self, shape: ShapeId) -> usize {
        self.by_shape[shape as usize] as usize
    }

    /// Whether a move has a parametric outcome that passes the test and is not always 0.
    pub fn needs_any(&self, shape: ShapeId, test: impl Fn(usize) -> bool) -> bool {
        let possible = self.all[self.index(shape)].possible().unwrap_or_default();
        possible.into_iter().enumerate().any(|(outcome, is_possible)| is_possible && test(outcome))
    }

    /// The parameters that occur, some of them several times.
    pub fn parameters(&self) -> impl Iterator<Item = usize> {
        let polynomials = self.all.iter().flat_map(Weight::factors).flatten();
        polynomials.flat_map(Polynomial::terms).flat_map(|(monomial, _)| monomial).copied()
    }

    pub fn has_intervals(&self) -> bool {
        self.all.iter().any(|weight| match weight {
            Weight::Points(points) => points.len() > 1,
            Weight::Intervals(_) | Weight::Uncertain(_) => true,
            Weight::Parametric(_) => false,
        })
    }

    /// A parametric row gets a stand-in with the same support.
    pub fn rows(&self, direction: Direction) -> Rows {
        let all = self.all.iter().map(|weight| Arc::new(weight.row(direction))).collect();
        Rows { all, by_shape: self.by_shape.clone() }
    }
}

impl Weight {
    pub(super) fn row(&self, direction: Direction) -> Row {
        match self {
            Weight::Points(points) => Row::points(points, direction),
            Weight::Intervals(bounds) => Row::intervals(bounds, direction),
            _ => {
                let possible = self.possible().unwrap_or_default();
                let count = possible.iter().filter(|it| **it).count().max(1) as i64;
                Row::points(
                    &[possible.into_iter().map(|it| Rational::new(i64::from(it), count)).collect()],
                    direction,
                )
            }
        }
    }

    /// With parameters, for each outcome whether its probability is not always 0.
    fn possible(&self) -> Option<Vec<bool>> {
        match self {
            Weight::Parametric(outcomes) => Some(outcomes.iter().map(|it| *it != Polynomial::ZERO).collect()),
            Weight::Uncertain(uncertain) => Some(uncertain.possible.clone()),
            _ => None,
        }
    }

    /// The polynomials, in the groups that each get a hull.
    pub(super) fn factors(&self) -> Vec<&[Polynomial]> {
        match self {
            Weight::Parametric(outcomes) => vec![outcomes],
            Weight::Uncertain(uncertain) => uncertain.factors().collect(),
            _ => Vec::new(),
        }
    }

    /// With probability 0 for some outcomes, which a plain distribution already gives them.
    fn without(self, avoided: &[bool]) -> Result<Weight, &'static str> {
        let Weight::Intervals(mut bounds) = self else { return Ok(self) };
        bounds
            .iter_mut()
            .zip(avoided)
            .filter(|(_, is_avoided)| **is_avoided)
            .for_each(|(it, _)| it[1] = Rational::ZERO);
        tightened(&bounds).map(Weight::Intervals).ok_or(FAULTY)
    }

    /// A move with parameters must have passed [`refusal`].
    fn new(parts: &[&Distribution], product: Product) -> Result<Weight, &'static str> {
        let intervals = || parts.iter().flat_map(|part| &part.intervals);
        if parts.iter().any(|part| part.opaque && part.odds.is_none()) {
            return Err("a probability has no value");
        }
        if intervals().all(|it| it.lower.degree() == 0 && it.upper.degree() == 0) {
            let written =
                |part: &&Distribution| (0..part.intervals.len()).map(|it| part.at(it, &[])).collect();
            return Weight::constant(parts.iter().map(written).collect(), product);
        } else if intervals().any(|it| !it.is_point()) {
            return Ok(Weight::Uncertain(Uncertain::new(parts, product)));
        }
        let points = |part: &Distribution| part.intervals.iter().map(|it| it.lower.clone()).collect();
        let each = parts.iter().map(|part| part.odds.clone().unwrap_or_else(|| points(part)));
        Ok(Weight::Parametric(outer(each, Rational::ONE.into(), |a, b| a * b)))
    }

    /// From the bounds of each command that takes part.
    pub(super) fn constant(
        written: Vec<Vec<[Rational; 2]>>,
        product: Product,
    ) -> Result<Weight, &'static str> {
        let tight: Vec<_> = written.iter().map(|it| tightened(it)).collect::<Option<_>>().ok_or(FAULTY)?;
        let is_plain = tight.iter().flatten().all(|[lower, upper]| lower == upper);
        if !is_plain && (product == Product::OfBounds || written.len() == 1) {
            let bounds =
                outer(written.into_iter(), [Rational::ONE; 2], |a, b| [&a[0] * &b[0], &a[1] * &b[1]]);
            return tightened(&bounds).map(Weight::Intervals).ok_or(FAULTY);
        }
        let mut points = vec![vec![Rational::ONE]];
        for part in &tight {
            let corners = corners(part).filter(|corners| corners.len() * points.len() <= MAX_CORNERS);
            let corners =
                corners.ok_or("commands that fire together have too many intervals between them")?;
            let both = |a: &Vec<Rational>, b: &Vec<Rational>| {
                outer([a.clone(), b.clone()].into_iter(), Rational::ONE, |a, b| a * b)
            };
            points = points.iter().flat_map(|a| corners.iter().map(move |b| both(a, b))).collect();
        }
        Ok(Weight::Points(points))
    }
}

/// Every product of one entry from each list, with the last list running fastest.
pub(super) fn outer<T>(lists: impl Iterator<Item = Vec<T>>, one: T, times: impl Fn(&T, &T) -> T) -> Vec<T> {
    lists.fold(vec![one], |all, list| all.iter().flat_map(|a| list.iter().map(|b| times(a, b))).collect())
}

/// The bounds that distributions attain, if there is any.
pub(crate) fn tightened(bounds: &[[Rational; 2]]) -> Option<Vec<[Rational; 2]>> {
    let [spare, excess] =
        [0, 1].map(|side| Rational::ONE - bounds.iter().map(|it| &it[side]).sum::<Rational>());
    let tighten = |[lower, upper]: &[Rational; 2]| {
        (lower <= upper).then(|| [lower.clone().max(upper + &excess), upper.clone().min(lower + &spare)])
    };
    (spare.sign().is_ge() && excess.sign().is_le()).then(|| bounds.iter().map(tighten).collect())?
}

/// The distributions in which all branches but one sit at a bound. `None` if there may be too many.
pub(crate) fn corners(bounds: &[[Rational; 2]]) -> Option<Vec<Vec<Rational>>> {
    let free: Vec<usize> = (0..bounds.len()).filter(|it| bounds[*it][0] < bounds[*it][1]).collect();
    let lowest: Vec<Rational> = bounds.iter().map(|[lower, _]| lower.clone()).collect();
    if free.is_empty() || free.len() > MAX_CORNERS.ilog2() as usize {
        return free.is_empty().then(|| vec![lowest]);
    }
    let mut found = Vec::new();
    for raised in 0..1usize << free.len() {
        let mut point = lowest.clone();
        let is_raised = |(bit, _): &(usize, &usize)| raised >> bit & 1 == 1;
        free.iter().enumerate().filter(is_raised).for_each(|(_, it)| point[*it] = bounds[*it][1].clone());
        let left = Rational::ONE - point.iter().sum::<Rational>();
        for &pivot in &free {
            let value = &point[pivot] + &left;
            if (&bounds[pivot][0]..=&bounds[pivot][1]).contains(&&value) {
                found.push([&point[..pivot], &[value], &point[pivot + 1..]].concat());
            }
        }
    }
    found.sort();
    found.dedup();
    Some(found)
}
