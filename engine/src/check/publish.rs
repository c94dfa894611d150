//! From what the solvers proved to an answer.

use paramata_model::Stop;

use crate::answer::{Halt, too_open};
use crate::consistency::Bracket;
use crate::parameters::{SetId, Sets};
use crate::{Answer, Caveat, Remedy};

const NOT_LINEAR: &str = "the answer depends on bounds that are not linear in the parameters";

/// `halt` is what ended the exploration early, if anything did.
pub(crate) fn publish(
    sets: &mut Sets,
    Bracket { inner, outer, stop, is_abandoned }: Bracket,
    halt: Option<Halt>,
    method: &'static str,
) -> Answer {
    let (gap, witness) = sets.with_grace(|sets| (sets.without(outer, inner), sets.sample(inner)));
    let is_capped = stop == Some(Stop::Memory) && sets.has_too_many_supports && gap != Ok(SetId::NONE);
    let halt = match (gap, stop.map(Halt::from).or(halt)) {
        (Ok(SetId::NONE), _) => None,
        _ if is_capped => Some(Halt::Unsupported(Caveat::ManySupports.clause())),
        (_, Some(halt)) => Some(halt),
        (Err(stop), None) => Some(stop.into()),
        (Ok(_), None) => Some(too_open(NOT_LINEAR, Remedy::SomeValues)),
    };
    let holds = (inner != SetId::NONE || outer == SetId::NONE).then_some(inner != SetId::NONE);
    let inner = sets.publish(inner);
    let outer = if halt.is_none() { inner.clone() } else { sets.publish(outer) };
    let is_enough = is_abandoned && holds.is_some() && halt == Some(Stop::Time.into());
    Answer {
        caveats: Vec::from_iter(
            is_enough.then_some(Caveat::ManyParameters).or(is_capped.then_some(Caveat::ManySupports)),
        ),
        holds,
        inner,
        outer,
        witness: witness.ok().flatten(),
        method,
        ..Answer::after(halt)
    }
}
