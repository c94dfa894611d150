//! The zones that runs start in and move to. They are the same for every search, whatever it keeps or skips.

use paramata_model::Budget;
use smallvec::SmallVec;

use super::zone::{Interrupt, Zone, ZoneDomain};
use crate::explore::automaton::NO_RESETS;
use crate::explore::{Atom, Automaton, Location};

impl ZoneDomain {
    /// The first zone of an initial location. It is not cut to the invariant, which may exclude all of it. Every
    /// guard includes that.
    pub(crate) fn initial(
        &mut self,
        location: Location,
        automaton: &mut Automaton,
        budget: &Budget,
    ) -> Result<Zone, Interrupt> {
        let (origin, flow) = (self.origin(budget)?, automaton.data(location, budget)?.flow);
        self.reset_and_wait(&origin, NO_RESETS, flow, automaton, budget)
    }

    /// Where an outcome, a target with the number of its resets, leads from the points in which its transition fires.
    /// Time passes as far as the target's invariant and the `deadline` allow.
    pub(crate) fn successor(
        &mut self,
        firing: &Zone,
        (target, resets): (Location, u32),
        deadline: Option<Atom>,
        automaton: &mut Automaton,
        budget: &Budget,
    ) -> Result<Option<Zone>, Interrupt> {
        let data = automaton.data(target, budget)?;
        let entered = self.reset_and_wait(firing, resets, data.flow, automaton, budget)?;
        let mut limits = SmallVec::<[_; 12]>::from(&data.invariant[..]);
        limits.extend(deadline);
        self.constrain(&entered, &limits, automaton, budget)
    }
}
