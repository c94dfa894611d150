//! The witness of consistency, as a model.

use paramata_engine::model::{Budget, Int, Parameter};
use paramata_engine::{Answer, Implementation};
use paramata_syntax::write_prism;

use super::{Worker, show_valuation};

/// A PRISM model that implements the worker's under the witness of its consistency.
pub fn implementation(
    worker: &mut Worker,
    parameters: &[Parameter],
    consistency: Option<&Answer>,
    budget: &Budget,
) -> Result<String, String> {
    if !worker.model.is_plain_network() {
        return Err("one is made only for a network of guarded commands".to_owned());
    }
    let witness = consistency.and_then(|answer| answer.witness.as_ref());
    let witness = witness.ok_or("the model is not known to be consistent")?;
    let found = worker.analysis(budget).implementation(witness, budget).map_err(|stop| stop.to_string())?;
    let Implementation { model, states, time_scale, .. } = found.ok_or("not all states were explored")?;
    let mut text = "// An implementation".to_owned();
    text.extend((!witness.is_empty()).then(|| format!(" with {}", show_valuation(parameters, witness))));
    text.extend(
        (time_scale != Int::ONE).then(|| format!(", whose clocks count {time_scale} for each unit of time")),
    );
    text.extend(
        states.iter().enumerate().map(|(index, state)| format!("\n// state={index} implements {state}")),
    );
    Ok(format!("{text}\n{}", write_prism(&model)))
}
