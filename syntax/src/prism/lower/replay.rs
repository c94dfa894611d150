//! Lowering a command again by repeating what lowering it did before, where its names still mean the same.

use std::sync::Arc;

use paramata_model::{Command, Expr, ModelKind, Origin};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Lowering;
use super::module::Slot;
use super::names::{Namespace, Progress};
use super::typed::{Type, Uses};
use crate::limits::MAX_MODEL_SIZE;
use crate::prism::reuse::Placed;
use crate::reuse::moved;
use crate::{Reference, Span};

/// A definition with more terms than this is not compared, and counts as changed.
const MAX_COMPARED: u32 = 2_000;

/// A command, and the undefined constants in its weights.
pub(super) type Lowered = (Command, SmallVec<[u32; 2]>);

/// All that lowering a command did, when it met no fault. Its spans count from the command's start.
#[derive(Debug)]
pub(crate) struct Replay {
    meanings: Arc<Meanings>,
    place: (usize, ModelKind),
    lowered: Lowered,
    first_origin: u32,
    origins: Vec<Span>,
    comparisons: Vec<(Origin, [Span; 2])>,
    references: Vec<Reference>,
    demands: Vec<Demand>,
    size: u64,
}

/// A use of undefined constants, and whether it is in a weight.
pub(super) type Demand = (Uses, Span, bool);

/// By symbol: the name of a value, what it is, and for a variable its module and index.
type Meanings = Vec<Option<(String, (Type, Expr, Uses), Option<(Option<usize>, usize)>)>>;

/// What the names mean now, and for each earlier version that was met, which of them meant the same there.
pub(super) struct Replayer {
    meanings: Arc<Meanings>,
    agreements: FxHashMap<*const Meanings, (Arc<Meanings>, Vec<bool>)>,
}

impl Replayer {
    /// Every definition must have been lowered.
    pub fn new(lowering: &Lowering<'_>, slots: &[Slot<'_>]) -> Replayer {
        let mut meanings = vec![None; lowering.facts.symbols.declared.len()];
        for (&(_, name), &index) in lowering.names.iter().filter(|it| it.0.0 == Namespace::Value) {
            let definition = &lowering.definitions[index];
            if let Progress::Done(value) = &definition.progress
                && value.uses.size <= MAX_COMPARED
                && value.meaning.is_none()
            {
                let slot = slots.binary_search_by_key(&index, |slot| slot.definition).ok();
                meanings[definition.symbol.index] = Some((
                    name.to_owned(),
                    (value.ty, value.expr.clone(), value.uses.clone()),
                    slot.map(|it| (slots[it].owner, slots[it].index)),
                ));
            }
        }
        Replayer { meanings: meanings.into(), agreements: FxHashMap::default() }
    }

    /// What `lower` gives for a command of this module in this kind of model.
    pub fn lowered<'a>(
        &mut self,
        lowering: &mut Lowering<'a>,
        source: &Placed,
        place: (usize, ModelKind),
        lower: impl FnOnce(&mut Lowering<'a>) -> Option<Lowered>,
    ) -> Option<Lowered> {
        if lowering.renaming.is_some() {
            return lower(lowering);
        }
        source.with_replay(|kept| {
            if let Some(replay) = kept.as_mut().filter(|it| it.place == place && self.suits(it, lowering)) {
                replay.meanings = self.meanings.clone();
                return Some(replay.repeat(lowering, source.span.start));
            }
            let (first_origin, size) = (lowering.origins.count(), lowering.total_size);
            let first_reference = lowering.facts.symbols.references.len();
            lowering.demands = Some(Vec::new());
            let (lowered, demands) = (lower(lowering), lowering.demands.take());
            let relative = |span| moved(span, source.span.start, 0);
            let origins = (first_origin..lowering.origins.count()).map(Origin);
            let references = &lowering.facts.symbols.references[first_reference..];
            *kept = lowered.clone().zip(demands).map(|(lowered, demands)| Replay {
                meanings: self.meanings.clone(),
                place,
                lowered,
                first_origin,
                origins: origins.clone().filter_map(|it| lowering.origins.span(it)).map(relative).collect(),
                comparisons: origins
                    .filter_map(|it| Some((it, lowering.comparisons.get(&it)?.map(relative))))
                    .collect(),
                references: references
                    .iter()
                    .map(|it| Reference { span: relative(it.span), ..*it })
                    .collect(),
                demands: demands
                    .into_iter()
                    .map(|(uses, span, weighs)| (uses, relative(span), weighs))
                    .collect(),
                size: lowering.total_size - size,
            });
            kept.take_if(|_| lowering.total_size > MAX_MODEL_SIZE);
            lowered
        })
    }

    fn suits(&mut self, replay: &Replay, lowering: &Lowering<'_>) -> bool {
        let (_, agrees) = self.agreements.entry(Arc::as_ptr(&replay.meanings)).or_insert_with(|| {
            let pairs = replay.meanings.iter().zip(self.meanings.iter());
            (replay.meanings.clone(), pairs.map(|(old, new)| old.is_some() && old == new).collect())
        });
        replay.references.iter().all(|it| agrees.get(it.symbol.index) == Some(&true))
            // The origin of a comparison with a clock lies inside an expression, where it is not renumbered.
            && (replay.comparisons.is_empty() || replay.first_origin == lowering.origins.count())
            && lowering.total_size + replay.size <= MAX_MODEL_SIZE
    }
}

impl Replay {
    fn repeat(&self, lowering: &mut Lowering<'_>, start: u32) -> Lowered {
        let (first, (mut command, undefined)) = (lowering.origins.count(), self.lowered.clone());
        let renumber = |origin: &mut Origin| origin.0 = origin.0 - self.first_origin + first;
        [&mut command.origin, &mut command.guard_origin].into_iter().for_each(renumber);
        for branch in &mut command.branches {
            renumber(&mut branch.origin);
            branch.assignments.iter_mut().chain(&mut branch.resets).for_each(|it| renumber(&mut it.origin));
        }
        self.origins.iter().for_each(|span| _ = lowering.origins.add(span.shifted(start)));
        let comparisons =
            self.comparisons.iter().map(|(origin, sides)| (*origin, sides.map(|it| it.shifted(start))));
        lowering.comparisons.extend(comparisons);
        self.references.iter().for_each(|it| lowering.refer(it.span.shifted(start), it.symbol));
        for (uses, span, is_in_weight) in &self.demands {
            match is_in_weight {
                true => lowering.weighs_branch(uses, span.shifted(start)),
                false => lowering.shapes_states(uses, span.shifted(start)),
            }
        }
        lowering.total_size += self.size;
        (command, undefined)
    }
}

impl Lowering<'_> {
    pub(super) fn note_demand(&mut self, uses: &Uses, span: Span, is_in_weight: bool) {
        if let Some(demands) = self.demands.as_mut().filter(|_| uses.undefined.len() + uses.timing.len() > 0)
        {
            demands.push((uses.clone(), span, is_in_weight));
        }
    }
}
