use std::path::PathBuf;
use std::time::Duration;

use paramata_engine::model::{Budget, Method};

/// What to ask, and what that may cost. Each field is an option of `paramata check`, and has its default.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// Values for undefined constants and parameters, each as in `N=4,p=1/3`. They override annotations.
    pub constants: Vec<String>,
    /// Ranges and roles of parameters, each as in `p in [0.1,0.9]` or `d upper`.
    pub ranges: Vec<String>,
    /// The only property file to ask.
    pub property_file: Option<PathBuf>,
    /// Properties to ask in place of the files'. They may use the constants and labels of `property_file`.
    pub properties: Vec<String>,
    /// Whether to make only the checks that need no state space.
    pub is_static: bool,
    /// The time for each model with its properties.
    pub timeout: Duration,
    /// The bytes for each model's states and sets.
    pub memory: usize,
    /// How a timed model is made finite for probabilities.
    pub method: Method,
    /// The share of the parameters' box to classify for a bound.
    pub coverage: f64,
    /// Whether to search for faults until the budget ends, even where the states may never end.
    pub seeks_all_faults: bool,
    /// Whether a number is to come with its exact value: a fraction, or for a chain with parameters a closed form.
    pub wants_exact: bool,
    /// Whether to give an implementation of each consistent model.
    pub wants_implementation: bool,
    /// Whether to report the property files beside a named model that have no model.
    pub reports_unpaired: bool,
}

impl Default for Options {
    fn default() -> Options {
        let engine = paramata_engine::Options::default();
        Options {
            constants: Vec::new(),
            ranges: Vec::new(),
            property_file: None,
            properties: Vec::new(),
            is_static: false,
            timeout: Duration::from_secs(60),
            memory: 4096usize.saturating_mul(1 << 20),
            method: engine.method,
            coverage: engine.coverage,
            seeks_all_faults: engine.seeks_all_faults,
            wants_exact: engine.wants_exact,
            wants_implementation: false,
            reports_unpaired: false,
        }
    }
}

impl Options {
    /// What one model may take, from now on.
    pub fn budget(&self) -> Budget {
        Budget::unlimited().with_time(self.timeout).with_memory(self.memory)
    }
}
