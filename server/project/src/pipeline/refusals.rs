//! Which properties go to the engine, and what to do about those that it does not take.

use paramata_engine::Refusal;
use paramata_engine::model::Query;
use paramata_syntax::Property;

/// The question to put to the engine, or why there is none.
pub(super) fn question(property: &Property) -> Result<&Query, String> {
    let query = property.query.as_ref()?;
    let Some(refusal) = Refusal::of(query) else { return Ok(query) };
    let advice = match refusal {
        Refusal::Ltl => {
            "a path formula is answered only if it is one `X`, `U`, `F`, `G`, `W` or `R` on state formulas; use PRISM \
             or Storm for this one"
        }
        Refusal::TotalReward => "give it a bound, as in `C<=10`, or use PRISM or Storm",
        Refusal::CoSafeReward => "ask for the reward up to a goal, as in `F done`, or use PRISM or Storm",
        Refusal::Range => "ask for `filter(min, …)` and `filter(max, …)`",
        _ => "use PRISM or Storm",
    };
    Err(format!("{refusal}; {advice}"))
}
