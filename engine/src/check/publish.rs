//! From what the solvers proved to an answer.

use paramata_model::Stop;

use crate::answer::Halt;
use crate::consistency::Bracket;
use crate::parameters::{SetId, Sets};
use crate::{Answer, Caveat, Status};

const NOT_LINEAR: &str = "the answer depends on bounds that are not linear in the parameters; give some of \
    the parameters values with `@const` or `--const`, or narrower ranges with `@param` or `--param`";

/// `halt` is what ended the exploration early, if anything did.
pub(crate) fn publish(
    sets: &mut Sets,
    Bracket { inner, outer, stop, is_abandoned }: Bracket,
    halt: Option<Halt>,
    method: &'static str,
) -> Answer {
    let (gap, witness) = sets.with_grace(|sets| (sets.without(outer, inner), sets.sample(inner)));
    let is_capped = stop == Some(Stop::Memory) && sets.has_too_many_supports && gap != Ok(SetId::NONE);
    let status = match (gap, stop.map(Halt::from).or(halt)) {
        (Ok(SetId::NONE), _) => Status::Complete,
        _ if is_capped => Status::Unsupported(Caveat::ManySupports.clause()),
        (_, Some(halt)) => halt.into(),
        (Err(stop), None) => Status::Partial(stop),
        (Ok(_), None) => Status::Unsupported(NOT_LINEAR.to_owned()),
    };
    let holds = (inner != SetId::NONE || outer == SetId::NONE).then_some(inner != SetId::NONE);
    let inner = sets.publish(inner);
    let outer = if status == Status::Complete { inner.clone() } else { sets.publish(outer) };
    let is_enough = is_abandoned && holds.is_some() && status == Status::Partial(Stop::Time);
    Answer {
        caveats: Vec::from_iter(
            is_enough.then_some(Caveat::ManyParameters).or(is_capped.then_some(Caveat::ManySupports)),
        ),
        status,
        holds,
        inner,
        outer,
        witness: witness.ok().flatten(),
        method,
        ..Answer::unknown(Status::Complete)
    }
}
