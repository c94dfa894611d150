//! The `.args` files that PRISM's users keep beside a model or its properties: the switches of one run on each line.

use paramata_model::{Rational, Value};

use crate::Bindings;

/// The most runs that are taken from one file.
pub const MAX_RECORDED_RUNS: usize = 100;

/// With these switches PRISM answers another question than the files ask.
const OTHER_QUESTION: [&str; 7] = ["-param", "-dtmc", "-mdp", "-ctmc", "-fair", "-nofixdl", "-noprobchecks"];

/// The switch with which the file's first run asks another question, if every run asks one. Parameters do not count,
/// as Paramata has them too.
pub fn other_question(text: &str) -> Option<&'static str> {
    let runs = text.split(['\n', '\r']).map(str::trim).filter(|it| !it.is_empty() && !it.starts_with('#'));
    let switch = |run: &str| {
        OTHER_QUESTION[1..].iter().copied().find(|it| run.split_whitespace().any(|word| word == *it))
    };
    runs.map(switch).collect::<Option<Vec<_>>>()?.first().copied()
}

/// The distinct values that the runs give with `-const`, and whether there are more than [`MAX_RECORDED_RUNS`].
pub fn recorded_runs(text: &str) -> (Vec<Bindings>, bool) {
    let mut runs = Vec::new();
    for line in text.split(['\n', '\r']).filter(|it| !it.trim_start().starts_with('#')) {
        let words: Vec<&str> = line.split_whitespace().collect();
        if words.iter().any(|it| OTHER_QUESTION.contains(it)) {
            continue;
        }
        let lists = words.windows(2).filter(|it| matches!(it[0], "-const" | "--const"));
        let settings = lists.flat_map(|it| it[1].trim_matches(['"', '\'']).split(','));
        let mut points = vec![Bindings::default()];
        for (name, values) in settings.filter_map(|it| it.split_once('=')) {
            let values = points_of(values);
            let pairs = points.iter().flat_map(|point| values.iter().map(move |it| (point, it)));
            points = pairs
                .map(|(point, it)| point.clone().with_value(name, it.clone()))
                .take(MAX_RECORDED_RUNS + 1)
                .collect();
        }
        for point in points.into_iter().filter(|it| *it != Bindings::default()) {
            if runs.contains(&point) {
                continue;
            } else if runs.len() == MAX_RECORDED_RUNS {
                return (runs, true);
            }
            runs.push(point);
        }
    }
    (runs, false)
}

/// The first values of `4`, `true`, `low:high` or `low:step:high`.
fn points_of(text: &str) -> Vec<Value> {
    if let Ok(truth) = text.parse() {
        return vec![Value::Bool(truth)];
    }
    let numbers: Result<Vec<Rational>, _> = text.split(':').map(str::parse).collect();
    let (low, step, high) = match numbers.as_deref() {
        Ok([only]) => (only, &Rational::ONE, only),
        Ok([low, high]) => (low, &Rational::ONE, high),
        Ok([low, step, high]) if step.sign().is_gt() => (low, step, high),
        _ => return Vec::new(),
    };
    let all = std::iter::successors(Some(low.clone()), |it| Some(it + step)).take_while(|it| it <= high);
    all.take(MAX_RECORDED_RUNS + 1).map(Value::Real).collect()
}
