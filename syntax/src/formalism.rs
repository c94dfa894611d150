//! The name that the literature gives to a kind of model.

use paramata_model::ModelKind;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Features {
    pub intervals: bool,
    /// Some command has more than one branch.
    pub branching: bool,
    pub probability_parameters: bool,
    pub timing_parameters: bool,
    pub partially_observable: bool,
}

pub(crate) fn name(kind: ModelKind, features: Features) -> String {
    let Features { intervals, branching, probability_parameters, partially_observable, .. } = features;
    let base = match kind {
        ModelKind::Chain if intervals || probability_parameters => "MC",
        ModelKind::Chain => "DTMC",
        ModelKind::ContinuousChain => "CTMC",
        ModelKind::DecisionProcess if partially_observable => "POMDP",
        ModelKind::DecisionProcess => "MDP",
        ModelKind::TimedAutomaton if partially_observable => "POPTA",
        ModelKind::TimedAutomaton if intervals || branching || probability_parameters => "PTA",
        ModelKind::TimedAutomaton => "TA",
    };
    marked(base, features)
}

/// What a name such as `PIPTA` stands for, in words.
pub fn spelt_out(name: &str) -> Option<String> {
    const BASES: [(&str, &str); 12] = [
        ("POPTA", "partially observable probabilistic timed automaton"),
        ("POMDP", "partially observable Markov decision process"),
        ("PTGTS", "probabilistic timed graph transformation system"),
        ("DTMC", "discrete-time Markov chain"),
        ("CTMC", "continuous-time Markov chain"),
        ("MDP", "Markov decision process"),
        ("PTA", "probabilistic timed automaton"),
        ("PSTCSP", "parametric stateful timed communicating sequential processes"),
        ("STCSP", "stateful timed communicating sequential processes"),
        ("CSP#", "communicating sequential processes with shared variables"),
        ("MC", "Markov chain"),
        ("TA", "timed automaton"),
    ];
    const MARKS: [(&str, &str, &str); 6] = [
        ("", "", ""),
        ("I", "interval ", ", whose probabilities lie within intervals"),
        ("PI", "parametric interval ", ", with intervals for probabilities and with parameters"),
        ("p", "parametric ", ", with parameters in its probabilities"),
        ("parametric ", "parametric ", ", with parameters in its timing"),
        ("parametric p", "parametric ", ", with parameters in its timing and its probabilities"),
    ];
    BASES.iter().find_map(|(short, long)| {
        let (_, before, after) = MARKS.iter().find(|it| name.strip_suffix(short) == Some(it.0))?;
        Some(format!("{before}{long}{after}"))
    })
}

/// The name of a kind of model, with the marks of its intervals and parameters.
pub(crate) fn marked(base: &str, features: Features) -> String {
    let prefix = match (features.intervals, features.probability_parameters, features.timing_parameters) {
        (true, false, false) => "I",
        (true, _, _) => "PI",
        (false, true, true) => "parametric p",
        (false, true, false) => "p",
        (false, false, true) => "parametric ",
        (false, false, false) => "",
    };
    format!("{prefix}{base}")
}
