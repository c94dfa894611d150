//! What a check gives the library's users: plain data that borrows nothing.

use std::fmt;
use std::path::PathBuf;

use paramata_engine::model::{Parameter, Rational};
use paramata_engine::{
    Caveat, Extremum, ParameterSet, Partition, Path, Piece, Quantity, Sample, Status, Tile,
};

use crate::Options;
use crate::batch::{Checked, json};
use crate::pipeline::{Located, Outcome, Question};

/// All that was found about one model, or about a property file that has none.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ModelReport {
    /// The file, as its path was given.
    pub path: PathBuf,
    /// The kind of model, such as `MDP` or `PIPTA`.
    pub formalism: Option<String>,
    /// The number of reachable states of an untimed model, if all were explored.
    pub states: Option<usize>,
    /// The names of the parameters, in the order of the values in a valuation.
    pub parameters: Vec<String>,
    /// By file, and in each by position.
    pub diagnostics: Vec<Diagnostic>,
    /// Where the model is consistent, if it has intervals or unknown probabilities.
    pub consistency: Option<Answer>,
    /// One for each property, in order.
    pub answers: Vec<Answer>,
    /// If one was asked for and there is one, an implementation as a PRISM model.
    pub implementation: Option<String>,
    /// This report as the entry of `files` that `paramata check --format json` prints.
    pub json: String,
}

/// Something wrong with a range of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// A stable name such as `unknown-name`.
    pub code: &'static str,
    /// How grave it is.
    pub severity: Severity,
    /// What is wrong. Further lines say where it shows and what follows.
    pub message: String,
    /// The file.
    pub path: PathBuf,
    /// The start of the range.
    pub start: Position,
    /// The place just past the range.
    pub end: Position,
}

/// The gravest comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Severity {
    Error,
    Warning,
    Information,
    Hint,
}

/// A place in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    /// From 1.
    pub line: usize,
    /// In characters, from 1.
    pub column: usize,
}

/// A question with what was proved about it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// The property's name, if it has one.
    pub name: Option<String>,
    /// The property as it is written.
    pub question: String,
    /// Whether `value` is the whole answer.
    pub status: Status,
    /// If not, why, and what to do.
    pub reason: Option<String>,
    /// Whatever else limits what it claims.
    pub caveats: Vec<Caveat>,
    /// What was proved.
    pub value: Value,
    /// A valuation that makes it true, in a model with parameters.
    pub witness: Option<Vec<Rational>>,
    /// A run to the goal, or out of the safe states.
    pub run: Option<Path>,
    /// A number as a fraction, or for a chain with parameters as a ratio of polynomials.
    pub exact: Option<String>,
    /// For a number over parameters, the valuation with the least value that was found.
    pub worst: Option<Sample>,
    /// The one with the greatest.
    pub best: Option<Sample>,
    /// The answer in one line, as its hint says it.
    pub summary: String,
}

/// What an answer is.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// Nothing was proved.
    Unknown,
    /// For a model without parameters.
    Truth(bool),
    /// The valuations that make the question true. If the answer is exact, the two sets are equal.
    Valuations {
        /// All of these do.
        inner: ParameterSet,
        /// No others do.
        outer: ParameterSet,
    },
    /// A probability or a reward, with proved bounds.
    Number(Quantity),
    /// A probability over timing parameters, with the valuations for each of its values.
    Pieces(Vec<Piece>),
    /// The boxes of valuations in which a bound is met or missed.
    Regions(Partition),
    /// The best value of a parameter with which a goal is reached.
    Optimum(Extremum),
    /// Sets of valuations, in each of which the traces are the same.
    Tiles(Vec<Tile>),
    /// The number of symbolic states.
    States(usize),
}

impl ModelReport {
    pub(crate) fn new(checked: &Checked, options: &Options) -> ModelReport {
        let model = checked.subject.model.as_ref().ok();
        let parameters: &[Parameter] = model.map_or(&[], |it| &it.model().parameters);
        let answers = |is_property: bool| {
            let outcomes =
                checked.report.outcomes.iter().filter(move |it| it.property.is_some() == is_property);
            outcomes.filter_map(|it| Answer::new(it, parameters))
        };
        ModelReport {
            path: checked.source().path.clone(),
            formalism: model.map(|it| it.compiled.formalism.clone()),
            states: checked.states,
            parameters: parameters.iter().map(|it| it.name.clone()).collect(),
            diagnostics: checked.report.diagnostics.iter().map(Diagnostic::new).collect(),
            consistency: answers(false).next(),
            answers: answers(true).collect(),
            implementation: checked.implementation.clone().and_then(Result::ok),
            json: json::entry(checked, !options.is_static).to_string(),
        }
    }
}

impl Diagnostic {
    fn new(Located { source, item }: &Located<paramata_syntax::Diagnostic>) -> Diagnostic {
        let [start, end] = [item.span.start, item.span.end]
            .map(|offset| source.place(offset))
            .map(|it| Position { line: it.line + 1, column: it.column + 1 });
        let severity = match item.severity {
            paramata_syntax::Severity::Error => Severity::Error,
            paramata_syntax::Severity::Warning => Severity::Warning,
            paramata_syntax::Severity::Information => Severity::Information,
            paramata_syntax::Severity::Hint => Severity::Hint,
        };
        Diagnostic {
            code: item.code.name(),
            severity,
            message: item.message.clone(),
            path: source.path.clone(),
            start,
            end,
        }
    }
}

/// As in `coin.prism:3:7: unknown name `x``.
impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "{}:{}:{}: {}",
            self.path.display(),
            self.start.line,
            self.start.column,
            self.message
        )
    }
}

impl Answer {
    fn new(outcome: &Outcome, parameters: &[Parameter]) -> Option<Answer> {
        let found = outcome.answer.clone()?;
        let proves_sets =
            found.status == Status::Complete || !found.inner.is_empty() || found.outer.to_string() != "true";
        let value = (found.pieces.map(Value::Pieces))
            .or(found.quantity.map(Value::Number))
            .or(found.partition.map(Value::Regions))
            .or(found.optimum.map(Value::Optimum))
            .or(found.tiles.map(Value::Tiles))
            .or(found.states.map(Value::States))
            .or(found.holds.filter(|_| parameters.is_empty()).map(Value::Truth))
            .or((proves_sets && !parameters.is_empty())
                .then_some(Value::Valuations { inner: found.inner, outer: found.outer }));
        Some(Answer {
            name: if let Question::Property { name, .. } = &outcome.question { name.clone() } else { None },
            question: outcome.title().to_owned(),
            status: found.status,
            reason: outcome.reason.clone(),
            caveats: found.caveats,
            value: value.unwrap_or(Value::Unknown),
            witness: found.witness.filter(|it| !it.is_empty()),
            run: found.path,
            exact: found.exact,
            worst: found.worst,
            best: found.best,
            summary: outcome.summary(parameters),
        })
    }
}
