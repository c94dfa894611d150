//! Which parts of a document are still the same after an edit, and what their answers were before it.

use std::collections::{HashMap, VecDeque};
use std::time::{Duration, Instant};

use paramata_project::pipeline::{Hint, Settled};
use paramata_project::source::Source;
use paramata_syntax::Span;

/// How long a hint says what it was.
pub(super) const MOMENT: Duration = Duration::from_secs(5);
/// The most parts that are remembered after they vanish, as they do while their text is broken or being analysed.
const MAX_VANISHED: usize = 64;

/// Numbers the properties and other parts that have answers or lenses, so that each keeps its number across edits.
#[derive(Default)]
pub(super) struct Continuity {
    /// In the order of the text.
    present: Vec<Part>,
    vanished: VecDeque<Part>,
    count: u64,
}

struct Part {
    id: u64,
    span: Span,
    text: String,
    line: usize,
    answers: Vec<Remembered>,
}

struct Remembered {
    answer: Settled,
    /// The answer before, and when it changed.
    before: Option<(String, Instant)>,
}

impl Continuity {
    /// A part is an old one if it has its text; or else if it stands where that one stood, between the same neighbours
    /// or on the same line.
    pub fn follow(&mut self, source: &Source, mut spans: Vec<Span>) {
        spans.sort();
        spans.dedup();
        let listed = self.present.len();
        let mut old: Vec<Option<Part>> =
            self.present.drain(..).chain(self.vanished.drain(..)).map(Some).collect();
        let text = |span: &Span| source.text.get(span.range()).unwrap_or_default();
        let mut by_text = HashMap::<&str, VecDeque<usize>>::new();
        old.iter()
            .flatten()
            .enumerate()
            .for_each(|(index, it)| by_text.entry(&it.text).or_default().push_back(index));
        let mut matches: Vec<Option<usize>> =
            spans.iter().map(|it| by_text.get_mut(text(it))?.pop_front()).collect();
        let mut is_taken = vec![false; old.len()];
        matches.iter().flatten().for_each(|index| is_taken[*index] = true);
        let mut next = 0;
        for run in matches.chunk_by_mut(|a, b| a.is_none() && b.is_none()) {
            let lost = is_taken[next.min(listed)..listed].iter().take_while(|it| !**it).count();
            match run[0] {
                Some(index) if index < listed => next = index + 1,
                None if lost == run.len() => {
                    (next..).zip(run).for_each(|(index, it)| (*it, is_taken[index]) = (Some(index), true));
                }
                _ => {}
            }
        }
        let free = old.iter().enumerate().rev().filter(|(index, _)| !is_taken[*index]);
        let mut by_line: HashMap<usize, usize> =
            free.filter_map(|(index, it)| Some((it.as_ref()?.line, index))).collect();
        for (span, found) in spans.into_iter().zip(matches) {
            let line = source.place(span.start).line;
            let known = found.or_else(|| by_line.remove(&line)).and_then(|index| old[index].take());
            self.count += u64::from(known.is_none());
            let (id, answers) = known.map_or((self.count, Vec::new()), |it| (it.id, it.answers));
            self.present.push(Part { id, span, text: text(&span).to_owned(), line, answers });
        }
        self.vanished = old.into_iter().flatten().take(MAX_VANISHED).collect();
    }

    pub fn id(&self, span: Span) -> Option<u64> {
        self.present.binary_search_by_key(&span, |it| it.span).ok().map(|index| self.present[index].id)
    }

    /// For when answers change by something other than an edit.
    pub fn forget_answers(&mut self) {
        self.present.iter_mut().chain(&mut self.vanished).for_each(|it| it.answers.clear());
    }

    /// Notes a hint's answer. If that has changed a moment ago, gives what it was, and whether the change is new.
    pub fn before(&mut self, hint: &Hint, now: Instant) -> Option<(String, bool)> {
        let (answer, index) =
            (hint.settled.as_ref()?, self.present.binary_search_by_key(&hint.span, |it| it.span).ok()?);
        let answers = &mut self.present[index].answers;
        let Some(known) = answers.iter_mut().find(|it| it.answer.question == answer.question) else {
            answers.push(Remembered { answer: answer.clone(), before: None });
            return None;
        };
        let old = std::mem::replace(&mut known.answer, answer.clone());
        let is_new = old.identity != answer.identity;
        if is_new {
            known.before = Some((old.shown, now));
        }
        known.before.clone().filter(|it| now < it.1 + MOMENT).map(|it| (it.0, is_new))
    }
}

#[cfg(test)]
mod tests {
    use paramata_syntax::Language;

    use super::*;

    /// The ids of the lines that are not empty.
    fn ids(continuity: &mut Continuity, text: &str) -> Vec<u64> {
        let source = Source::new("m.pctl".into(), Language::PrismProperties, text.into());
        let lines = (0..text.lines().count()).map(|it| source.line(it)).filter(|it| !it.1.is_empty());
        let spans: Vec<Span> = lines.map(|(start, line)| Span::new(start, start + line.len())).collect();
        continuity.follow(&source, spans.clone());
        spans.iter().map(|it| continuity.id(*it).unwrap()).collect()
    }

    #[test]
    fn a_part_keeps_its_id_when_it_is_edited_moved_or_briefly_lost() {
        let continuity = &mut Continuity::default();
        assert_eq!(ids(continuity, "a\nb\nc"), [1, 2, 3]);
        assert_eq!(ids(continuity, "\n\na\nb2\nc"), [1, 2, 3]);
        assert_eq!(ids(continuity, "new\nc\na\nb2"), [4, 3, 1, 2]);
        assert_eq!(ids(continuity, "new\n\na\nb2"), [4, 1, 2]);
        assert_eq!(ids(continuity, "new\nc2\na\nb2"), [4, 3, 1, 2]);
    }
}
