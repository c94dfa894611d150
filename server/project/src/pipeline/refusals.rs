//! Which properties go to the engine, and what to do about those that it does not take.

use paramata_engine::model::{Parameter, Query};
use paramata_engine::{Refusal, Remedy};
use paramata_syntax::Property;

use super::{ModelPart, Subject};

impl Subject {
    /// The question to put to the engine, or why there is none.
    pub(super) fn question<'a>(&self, property: &'a Property) -> Result<&'a Query, String> {
        let query = property.query.as_ref()?;
        let refused = self.model.iter().find_map(|it| Some(reason(&Refusal::of(query, it.model())?, it)));
        refused.map_or(Ok(query), Err)
    }
}

/// What is not answered, and what to do.
pub(super) fn reason(refusal: &Refusal, model: &ModelPart) -> String {
    let elsewhere = model.file.source.language.other_tools().map(|tools| format!("use {tools}"));
    let elsewhere = elsewhere.as_deref().unwrap_or("export the model for PRISM or Storm");
    let advice = match refusal {
        Refusal::Ltl if !model.file.source.language.has_processes() => &format!(
            "a path formula is answered only if it is one `X`, `U`, `F`, `G`, `W` or `R` on state formulas; {elsewhere} \
             for this one"
        ),
        Refusal::TotalReward => &format!("give it a bound, as in `C<=10`, or {elsewhere}"),
        Refusal::CoSafeReward => &format!("ask for the reward up to a goal, as in `F done`, or {elsewhere}"),
        Refusal::Range => "ask for `filter(min, …)` and `filter(max, …)`",
        Refusal::Parameters { remedy: Remedy::Ranges, .. } => "narrow the ranges with `@param` or `--param`",
        Refusal::Parameters { remedy: Remedy::SomeValues, .. } => {
            "give some of the parameters values with `@const` or `--const`, or narrower ranges with `@param` or \
             `--param`"
        }
        Refusal::Parameters { remedy: Remedy::Values(Some(_)), .. } => {
            "give it one with `@const` or `--const`"
        }
        Refusal::Parameters { .. } => "give the parameters values with `@const` or `--const`",
        _ => elsewhere,
    };
    format!("{refusal}; {advice}")
}

/// The parameters that must all have values before the question is answered.
pub(super) fn needed(refusal: &Refusal, parameters: &[Parameter]) -> Vec<String> {
    let Refusal::Parameters { remedy: Remedy::Values(kind), .. } = refusal else { return Vec::new() };
    parameters.iter().filter(|it| kind.is_none_or(|kind| it.kind == kind)).map(|it| it.name.clone()).collect()
}
