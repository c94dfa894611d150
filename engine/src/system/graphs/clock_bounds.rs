//! What the clocks of each type of node may be compared with, found from the text.

use std::collections::BTreeMap;

use paramata_model::{Attribute, AttributeType, Expr, Model, Probe, Rational, Rewriting};
use paramata_sets::Linear;

use super::graph::Graph;
use super::scopes::{self, with};
use crate::interner::Interner;
use crate::parameters::substitute;
use crate::system::clock_bounds::of_comparison;
use crate::system::{ClockBounds, value_bounds};

const ANY: (i32, i32) = (i32::MIN, i32::MAX);
/// After this many rounds, a range that still grows is given up.
const ROUNDS: usize = 64;

/// A type of node and one of its attributes.
type Class = (usize, usize);
type Ranges = BTreeMap<Class, (i32, i32)>;

pub(super) struct ClockClasses {
    /// For each type of node, the clocks that some comparison reads. Only those count.
    read: Vec<Vec<usize>>,
    /// For each comparison, the classes of its clocks in the order of their numbers there.
    comparisons: Interner<(Vec<Class>, ClockBounds)>,
    parameters: usize,
}

/// An expression with a variable or a clock for each thing that it reads in the graph.
struct Abstraction<'a> {
    types: &'a Rewriting,
    ranges: &'a Ranges,
    slots: &'a [usize],
    variables: Vec<(i32, i32)>,
    clocks: Interner<Attribute>,
}

impl<'a> Abstraction<'a> {
    fn new(types: &'a Rewriting, ranges: &'a Ranges, slots: &'a [usize]) -> Abstraction<'a> {
        Abstraction { types, ranges, slots, variables: Vec::new(), clocks: Interner::default() }
    }

    fn of(&mut self, expr: &Expr) -> Expr {
        expr.replaced(|leaf| self.leaf(leaf))
    }

    fn leaf(&mut self, leaf: &Expr) -> Expr {
        let Expr::Graph(probe) = leaf else { return leaf.clone() };
        let (range, is_bool) = match &**probe {
            Probe::Attribute(it) => match self.types.node_types[self.slots[it.slot]].attributes[it.index].1 {
                AttributeType::Clock => return Expr::Clock(self.clocks.intern(*it) as usize),
                ty => (
                    self.ranges.get(&(self.slots[it.slot], it.index)).copied().unwrap_or_default(),
                    ty == AttributeType::Bool,
                ),
            },
            Probe::Exists(..) => ((0, 1), true),
            _ => (ANY, false),
        };
        self.variables.push(range);
        (if is_bool { Expr::BoolVariable } else { Expr::IntVariable })(self.variables.len() - 1)
    }
}

/// Bounds on the values of each attribute that can be other than 0.
fn ranges(types: &Rewriting) -> Ranges {
    let mut ranges = Ranges::new();
    for round in 0.. {
        let before = ranges.clone();
        for (edit, slots) in scopes::edits(types) {
            let all = with(&slots, &edit.created);
            for update in &edit.updates {
                let mut abstraction = Abstraction::new(types, &before, &slots);
                let value = abstraction.of(&update.value);
                let cut = |end: i64| end.clamp(ANY.0.into(), ANY.1.into()) as i32;
                let (low, high) =
                    value_bounds(&value, &abstraction.variables).map_or(ANY, |it| (cut(it.0), cut(it.1)));
                let known = ranges.entry((all[update.target.slot], update.target.index)).or_default();
                let wider = (known.0.min(low), known.1.max(high));
                *known = if wider != *known && round > ROUNDS { ANY } else { wider };
            }
        }
        if ranges == before {
            break;
        }
    }
    ranges
}

impl ClockClasses {
    pub fn new(model: &Model, types: &Rewriting) -> ClockClasses {
        let (ranges, parameters) = (ranges(types), model.parameters.len());
        let (mut read, mut comparisons) = (vec![Vec::new(); types.node_types.len()], Interner::default());
        for (condition, slots) in scopes::conditions(model, types) {
            scopes::walk(condition, &slots, &mut |part, slots| {
                let Expr::Timing(..) = part else { return };
                let mut abstraction = Abstraction::new(types, &ranges, slots);
                let clock_bounds =
                    of_comparison(&abstraction.of(part), parameters, &abstraction.variables, &Rational::ZERO);
                let classes: Vec<Class> =
                    abstraction.clocks.values().iter().map(|it| (slots[it.slot], it.index)).collect();
                for (ty, attribute) in &classes {
                    let is_new = !read[*ty].contains(attribute);
                    read[*ty].extend(is_new.then_some(*attribute));
                }
                comparisons.intern((classes, clock_bounds));
            });
        }
        ClockClasses { read, comparisons, parameters }
    }

    /// The attributes that are the clocks of a type of node.
    pub fn of(&self, ty: usize) -> &[usize] {
        &self.read[ty]
    }

    /// For each node and then for the end, the number of clocks that the nodes before it have.
    pub fn first_clocks(&self, graph: &Graph) -> Vec<usize> {
        let sums = graph.nodes.iter().scan(0, |sum, node| {
            *sum += self.read[node.ty].len();
            Some(*sum)
        });
        [0].into_iter().chain(sums).collect()
    }

    pub fn clock_bounds(&self, graph: &Graph) -> ClockBounds {
        let all: Vec<Class> =
            graph.nodes.iter().flat_map(|node| self.read[node.ty].iter().map(|it| (node.ty, *it))).collect();
        let mut clock_bounds = ClockBounds::default();
        for (classes, own) in self.comparisons.values() {
            let members = |clock: usize| {
                let class = classes[clock - self.parameters];
                (self.parameters..).zip(&all).filter(move |(_, it)| **it == class).map(|(member, _)| member)
            };
            for ((clock, parametric), constant) in &own.limits {
                members(*clock)
                    .for_each(|member| _ = clock_bounds.raise(member, parametric.clone(), constant));
            }
            for diagonal in &own.diagonals {
                let clocks: Vec<usize> = diagonal.terms().map(|(clock, _)| clock).collect();
                let pairs = members(clocks[0]).flat_map(|a| members(clocks[1]).map(move |b| [a, b]));
                let concrete = |pair: [usize; 2]| {
                    substitute(diagonal, |it| Some(Linear::variable(pair[usize::from(it != clocks[0])])))
                };
                clock_bounds.diagonals.extend(pairs.filter(|[a, b]| a != b).map(concrete));
            }
        }
        clock_bounds
    }
}
