//! The valuations for which a search has met its goal, as far as they are wanted.

use paramata_model::{Direction, End, Focus, Rational, Stop};
use paramata_sets::{Constraint, Linear, Polyhedron, Relation};

use crate::parameters::{SetId, Sets};

/// How good the best value of a parameter in a set is. Less is better: no bound at all, and then the bound with
/// whether it is left out.
type Level = Option<(Rational, bool)>;

#[derive(Clone)]
pub(crate) struct Synthesized {
    pub focus: Focus,
    /// With an optimum, those at the best level so far.
    pub found: SetId,
    best: Option<Level>,
}

impl Synthesized {
    pub fn new(focus: Focus) -> Synthesized {
        Synthesized { focus, found: SetId::NONE, best: None }
    }

    /// Adds valuations that meet the goal.
    pub fn add(&mut self, met: SetId, sets: &mut Sets) -> Result<(), Stop> {
        let (level, wanted) = self.wanted(met, sets)?;
        if self.is_better(&level) {
            (self.best, self.found) = (level, SetId::NONE);
        }
        self.found = sets.or(self.found, wanted)?;
        Ok(())
    }

    /// Whether a goal that is met under some of these valuations could change what is found.
    pub fn could_grow(&self, valuations: SetId, sets: &mut Sets) -> Result<bool, Stop> {
        let (level, wanted) = self.wanted(valuations, sets)?;
        Ok(self.is_better(&level) || sets.or(self.found, wanted)? != self.found)
    }

    /// Whether a goal that is met under some of these valuations could undo what is found.
    pub fn could_improve(&self, valuations: SetId, sets: &mut Sets) -> Result<bool, Stop> {
        let (level, _) = self.wanted(valuations, sets)?;
        Ok(self.is_better(&level))
    }

    /// The best value so far of the parameter to optimise, if it has a bound.
    pub fn bound(&self) -> Option<End> {
        let ((cost, is_left_out), (_, direction)) = self.best.clone().flatten().zip(self.focus.optimum)?;
        Some(End { value: if direction == Direction::Min { cost } else { -cost }, included: !is_left_out })
    }

    fn is_better(&self, level: &Option<Level>) -> bool {
        level.is_some() && (self.best.is_none() || *level < self.best)
    }

    /// The best level in a set if there is an optimum to find, and what the set would add.
    fn wanted(&self, valuations: SetId, sets: &mut Sets) -> Result<(Option<Level>, SetId), Stop> {
        let Some((parameter, direction)) = self.focus.optimum else {
            return Ok((None, self.shown(valuations, sets)?));
        };
        let sign = if direction == Direction::Min { Rational::ONE } else { -Rational::ONE };
        let cost = Linear::new([(parameter, sign)], Rational::ZERO);
        let level = |piece: &Polyhedron| {
            let [least, _] = piece.range(&cost, &sets.budget)?;
            Ok((least.map(|end| (end.value, !end.included)), piece.clone()))
        };
        let pieces = sets.union(valuations).pieces().iter().map(level).collect::<Result<Vec<_>, Stop>>()?;
        let least = pieces.iter().map(|(level, _)| level).min().cloned();
        let mut wanted = SetId::NONE;
        for (level, piece) in &pieces {
            if Some(level) == least.as_ref() && self.best.as_ref().is_none_or(|best| level <= best) {
                let attained = level.iter().filter(|(_, is_left_out)| !is_left_out);
                let at_best = attained.map(|(value, _)| {
                    Constraint::new(&(&cost - &Linear::constant(value.clone())), Relation::Equal)
                });
                let part = sets.satisfying(piece.constraints().iter().cloned().chain(at_best))?;
                wanted = sets.or(wanted, part)?;
            }
        }
        Ok((least, self.shown(wanted, sets)?))
    }

    /// The valuations that agree with one of these on the parameters that are shown.
    pub fn shown(&self, valuations: SetId, sets: &mut Sets) -> Result<SetId, Stop> {
        self.focus.shown.as_ref().map_or(Ok(valuations), |shown| sets.projected(valuations, shown))
    }
}
