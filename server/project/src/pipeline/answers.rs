//! Answers in words: a short label for a hint, and the whole of it for a tooltip.

use paramata_engine::model::{Parameter, Query, Rational, Stop};
use paramata_engine::{Answer, Caveat, Path, Status};

use super::bounds::Actual;
use super::expectations::Comparison;
use super::hints::{Mark, SEPARATOR, Settled};
use super::numbers::{self, Notation};
use super::{ModelPart, explain, refusals, traces};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Question {
    Consistency,
    Property { name: Option<String>, text: String },
}

/// A question with what is known about it.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub question: Question,
    /// What the engine was asked, if this is a property that it can be.
    pub query: Option<Query>,
    /// `None` while the engine is at work on it.
    pub answer: Option<Answer>,
    /// The end of the answer's path and the way there, as a sentence.
    pub path: Option<String>,
    /// Whether the engine is still at work on a better answer.
    pub is_provisional: bool,
    /// The index of its file among the subject's properties, and its own in that file.
    pub property: Option<(usize, usize)>,
    /// The constants that must be given values before it can be answered.
    pub needs: Vec<String>,
    /// Why the answer is not complete, and what to do.
    pub reason: Option<String>,
    /// For a bound that is not met.
    pub actual: Option<Actual>,
    pub comparison: Option<Comparison>,
    pub notation: Notation,
}

impl Outcome {
    /// `missing` are the constants that the text of the model and of the question cannot do without.
    pub(super) fn new(
        question: Question,
        answer: Option<Answer>,
        model: Option<&ModelPart>,
        missing: Vec<String>,
    ) -> Outcome {
        let has_many_parameters =
            answer.as_ref().is_some_and(|it| it.caveats.contains(&Caveat::ManyParameters));
        let (needs, reason) = match (answer.as_ref().map(|it| &it.status), model) {
            _ if !missing.is_empty() => {
                let (list, first) = (missing.join("`, `"), &missing[0]);
                let advice = format!("give one as in `// @const {first} = …` or `--const {first}=…`");
                (missing, Some(format!("a value is needed for `{list}`; {advice}")))
            }
            (Some(Status::Partial(_)), _) if has_many_parameters => {
                let advice = "give some of them values, or raise `--timeout` or the setting `paramata.analysis.timeout`";
                (missing, Some(format!("there are many parameters; {advice}")))
            }
            (Some(Status::Partial(stop)), Some(model)) => (missing, Some(out_of_budget(*stop, Some(model)))),
            (_, Some(model)) if let Some(refusal) = answer.as_ref().and_then(|it| it.refusal.as_ref()) => {
                (refusals::needed(refusal, &model.model().parameters), Some(refusals::reason(refusal, model)))
            }
            (status, _) => (missing, status.and_then(reason)),
        };
        Outcome {
            question,
            query: None,
            answer,
            path: None,
            is_provisional: false,
            property: None,
            needs,
            reason,
            actual: None,
            comparison: None,
            notation: Notation::Mixed,
        }
    }

    pub fn is_complete(&self) -> bool {
        self.answer.as_ref().is_some_and(|it| it.status == Status::Complete)
    }

    pub fn mark(&self) -> Mark {
        let Some(answer) = self.news() else { return Mark::Pending };
        let is_count = answer.states.is_some() || answer.tiles.is_some() || answer.optimum.is_some();
        let is_truth =
            answer.quantity.is_none() && answer.partition.is_none() && answer.pieces.is_none() && !is_count;
        match (&answer.status, answer.holds) {
            (Status::Complete, Some(false)) => Mark::False,
            (Status::Complete, _) if is_truth && answer.inner.to_string() == "true" => Mark::True,
            (Status::Unsupported(_), _) if !proves_something(answer) => Mark::Unanswered,
            _ => Mark::Other,
        }
    }

    /// The answer, unless the engine is at work on it and has nothing to show yet.
    fn news(&self) -> Option<&Answer> {
        self.answer.as_ref().filter(|answer| !self.is_provisional || proves_something(answer))
    }

    /// The numbers that its summary shows.
    pub(super) fn numbers(&self) -> impl Iterator<Item = f64> {
        let own = self.answer.as_ref().and_then(|it| it.quantity);
        let all = own.into_iter().chain(self.actual.as_ref().map(|it| it.quantity));
        all.flat_map(|it| it.value.map_or([it.lower, it.upper], |value| [value; 2]))
    }

    pub(super) fn settled(&self, parameters: &[Parameter]) -> Option<Settled> {
        let shown = match &self.actual {
            Some(actual) => format!("false at {}", actual.number(self.notation)),
            None => self.summary(parameters).trim_start_matches("= ").to_owned(),
        };
        let identity = || self.summary_in(Notation::Mixed, parameters);
        self.is_complete().then(|| Settled { question: None, identity: identity(), shown })
    }

    pub fn title(&self) -> &str {
        match &self.question {
            Question::Consistency => "Consistency",
            Question::Property { text, .. } => text,
        }
    }

    /// The query without the process that it is about.
    pub fn asked(&self) -> Option<&Query> {
        self.query.as_ref().map(unwrapped)
    }

    /// The words for a yes and for a no.
    pub fn verdicts(&self) -> [&'static str; 2] {
        match self.question {
            Question::Consistency => ["consistent", "inconsistent"],
            Question::Property { .. } => ["true", "false"],
        }
    }

    /// The answer in one line. A partial one starts with `≈` and says only what is proved.
    pub fn summary(&self, parameters: &[Parameter]) -> String {
        self.summary_in(self.notation, parameters)
    }

    fn summary_in(&self, notation: Notation, parameters: &[Parameter]) -> String {
        let [yes, no] = self.verdicts();
        let Some(answer) = self.news() else { return "checking…".to_owned() };
        let partial = |proved| format!("≈ {proved}{}", if self.is_provisional { " · checking…" } else { "" });
        let regions = answer.partition.as_ref().map(|it| numbers::show_partition(it, parameters));
        let about_traces = self.asked().and_then(|query| traces::summary(query, answer));
        let is_attained = answer.status == Status::Complete && parameters.is_empty();
        let number = answer.quantity.as_ref().map(|it| notation.quantity(it, is_attained));
        let pieces = answer.pieces.as_ref().and_then(|all| notation.pieces(all, number.is_some()));
        if let Some(found) = regions.or(about_traces).or(pieces).or(number) {
            let is_shrunk = answer.caveats.contains(&Caveat::ShrunkRanges);
            let found = if is_shrunk { format!("{found}{SEPARATOR}range ends left out") } else { found };
            return if answer.status == Status::Complete { found } else { partial(found) };
        }
        let (inner, outer) = (answer.inner.to_string(), answer.outer.to_string());
        let everywhere = if parameters.is_empty() { "" } else { " for every valuation" };
        let proved = [
            (!answer.inner.is_empty()).then(|| format!("{yes} if {inner}")),
            (outer != "true").then(|| format!("{no} unless {outer}")),
        ];
        let proved: Vec<String> = proved.into_iter().flatten().collect();
        match (&answer.status, inner.as_str()) {
            (Status::Complete, _) if inner != outer => proved.join(", "),
            (Status::Complete, "true") => format!("{yes}{everywhere}"),
            (Status::Complete, "false") => {
                let actual = self.actual.as_ref().map(|it| format!("{SEPARATOR}{}", it.show(notation)));
                format!("{no}{everywhere}{}", actual.unwrap_or_default())
            }
            (Status::Complete, _) => format!("{yes} iff {inner}"),
            _ if !proved.is_empty() => partial(proved.join(", ")),
            (Status::Partial(Stop::Cancelled), _) => "≈ stopped".to_owned(),
            (Status::Partial(_), _) => "≈ undecided within the budget".to_owned(),
            (Status::Unsupported(_), _) if !self.needs.is_empty() => needs(&self.needs),
            (Status::Unsupported(reason), _) => format!("not analysed: {}", first_clause(reason)),
        }
    }

    /// What there is to say beyond the summary, a sentence at a time.
    pub fn details(&self, parameters: &[Parameter]) -> Vec<String> {
        let Some(answer) = &self.answer else { return Vec::new() };
        let is_news = answer.partition.is_none()
            && !matches!(self.asked(), Some(Query::SameTraces(_) | Query::SameMoves(_)));
        let witness = answer.witness.as_ref().filter(|witness| !witness.is_empty() && is_news);
        let example = witness.map(|witness| format!("For example {}.", show_valuation(parameters, witness)));
        let regions = answer.partition.iter().flat_map(|it| numbers::partition_details(it, parameters));
        let reason = self.reason.as_deref().filter(|_| !self.is_provisional).map(explain::sentence);
        let caveats = answer.caveats.iter().filter(|it| !self.is_provisional || **it == Caveat::ShrunkRanges);
        let caveats: Vec<String> =
            caveats.map(Caveat::to_string).filter(|it| Some(it) != reason.as_ref()).collect();
        example
            .into_iter()
            .chain(self.path.clone())
            .chain(self.asked().into_iter().flat_map(|query| traces::details(query, answer, parameters)))
            .chain(regions)
            .chain(numbers::value_details(answer, self.notation, parameters))
            .chain(caveats)
            .chain(reason)
            .collect()
    }

    /// The whole answer and the method.
    pub fn tooltip(&self, parameters: &[Parameter], domain: Option<&str>) -> String {
        let is_told_in_full = self.mark() == Mark::Unanswered && self.reason.is_some();
        let mut lines =
            Vec::from_iter((!is_told_in_full).then(|| explain::sentence(&self.summary(parameters))));
        lines.extend(self.details(parameters));
        if let Some(answer) = self.answer.as_ref().filter(|answer| !answer.method.is_empty()) {
            let bounds = answer.quantity.filter(|it| it.value.is_some() && it.lower < it.upper);
            lines.extend(bounds.map(|it| {
                format!(
                    "It is proved to lie in [{}, {}].",
                    self.notation.number(it.lower),
                    self.notation.number(it.upper)
                )
            }));
            lines.extend(domain.map(|domain| format!("Valuations range over {domain}.")));
            lines.push(format!("Method: {}.", answer.method));
        }
        lines.join("\n")
    }
}

fn proves_something(answer: &Answer) -> bool {
    answer.quantity.is_some()
        || answer.pieces.as_ref().is_some_and(|all| !all.is_empty())
        || answer.states.is_some()
        || answer.partition.as_ref().is_some_and(|it| it.coverage > 0.0)
        || !answer.inner.is_empty()
        || answer.outer.to_string() != "true"
}

pub(super) fn needs(constants: &[String]) -> String {
    format!("needs {}", constants.join(", "))
}

/// A reason says first what is the matter, and after a semicolon what to do.
pub(super) fn first_clause(reason: &str) -> &str {
    reason.split("; ").next().unwrap_or(reason)
}

/// The sentence for the path that answers a query.
pub(super) fn path_sentence(query: &Query, path: &Path, part: &ModelPart) -> String {
    let (is_stuck, model) = (*unwrapped(query) == Query::DeadlockFree, part.model());
    let who = if part.compiled.has_intervals() {
        "With some probabilities within the intervals, a run"
    } else {
        "A run"
    };
    format!(
        "{who} can {} {}.",
        if is_stuck { "get stuck in" } else { "reach" },
        explain::arrival(path, model)
    )
}

fn unwrapped(query: &Query) -> &Query {
    if let Query::From(_, inner) | Query::Focused(_, inner) = query { inner } else { query }
}

/// Why an answer is not complete, and what to do.
pub fn reason(status: &Status) -> Option<String> {
    match status {
        Status::Complete => None,
        Status::Partial(stop) => Some(out_of_budget(*stop, None)),
        Status::Unsupported(reason) => Some(reason.clone()),
    }
}

pub fn out_of_budget(stop: Stop, model: Option<&ModelPart>) -> String {
    if stop == Stop::Cancelled {
        return "the analysis was stopped; run it longer, or edit the model, to start again".to_owned();
    }
    let budget = if stop == Stop::Memory { "memory" } else { "timeout" };
    let raise = format!("raise `--{budget}` or the setting `paramata.analysis.{budget}`");
    match &model.map(ModelPart::unbounded_parameters).unwrap_or_default()[..] {
        [] => format!("{stop}; {raise}, or give the model smaller constants or fewer parameters"),
        all @ [first, ..] => format!(
            "{stop}, and the search may never end while `{}` can be arbitrarily large; give a range as in \
             `@param {first} in [0, 10]`, or else {raise}",
            all.join("`, `")
        ),
    }
}

pub fn show_valuation(parameters: &[Parameter], valuation: &[Rational]) -> String {
    let values =
        parameters.iter().zip(valuation).map(|(parameter, value)| format!("{} = {value}", parameter.name));
    values.collect::<Vec<_>>().join(", ")
}
