//! An edit leaves nearly all of a large text as it was, so the next version need not parse that again.
//!
//! Each language chooses the parts that are its bulk: PRISM's commands, IMITATOR's locations and transitions, and the
//! bodies of PAT's processes.

use std::any::Any;
use std::sync::{Arc, Mutex, PoisonError};

use chumsky::prelude::*;

use crate::parsing::{Kind, Lexed, Rule};
use crate::{Language, Span};

/// The last version of a file that was parsed, and its parts. No result depends on it.
#[derive(Clone, Debug, Default)]
pub struct Memory(Arc<Mutex<Option<Version>>>);

#[derive(Debug)]
struct Version {
    text: Arc<str>,
    language: Language,
    /// What is [`Known`] of that language's parts.
    parts: Box<dyn Any + Send>,
}

/// Parts without a syntax error, in order.
pub(crate) type Known<Part> = Vec<(Span, Arc<Part>)>;

impl Memory {
    /// Runs `parse` with the parts that a text has kept before and after what changed, and remembers those it gives.
    pub(crate) fn parsing<Part: Send + Sync + 'static, Output>(
        &self,
        text: &Arc<str>,
        language: Language,
        parse: impl FnOnce(Known<Part>) -> (Output, Known<Part>),
    ) -> Output {
        let mut last = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = (last.take().filter(|last| last.language == language))
            .and_then(|last| Some(untouched(*last.parts.downcast().ok()?, &last.text, text)));
        let (output, parts) = parse(known.unwrap_or_default());
        *last = Some(Version { text: text.clone(), language, parts: Box::new(parts) });
        output
    }
}

/// The parts of the old text that the new one still has, at their new places.
fn untouched<Part>(mut known: Known<Part>, old: &str, new: &str) -> Known<Part> {
    let head = old.bytes().zip(new.bytes()).take_while(|(a, b)| a == b).count();
    let tails = old.as_bytes()[head..].iter().rev().zip(new.as_bytes()[head..].iter().rev());
    let tail = tails.take_while(|(a, b)| a == b).count();
    let (from, to) = ((old.len() - tail) as u32, (new.len() - tail) as u32);
    known.retain(|(span, _)| span.end as usize <= head || span.start >= from);
    known.iter_mut().filter(|it| it.0.start >= from).for_each(|(span, _)| *span = moved(*span, from, to));
    known
}

/// A span that lies after the offset `from`, once that has become `to`.
pub(crate) fn moved(span: Span, from: u32, to: u32) -> Span {
    Span { start: span.start - from + to, end: span.end - from + to }
}

/// Whether a part that stops before the token with this index is read alike wherever that holds.
pub(crate) type IsClosed<K> = fn(&Lexed<'_, K>, usize) -> bool;

/// Passes over a known part, and fails where none starts.
pub(crate) fn known_part<'src, K: Kind, Part>(
    lexed: &'src Lexed<'src, K>,
    known: &'src Known<Part>,
    is_closed: IsClosed<K>,
) -> Rule<'src, K, &'src (Span, Arc<Part>)> {
    let starting = move |start: u32| known.binary_search_by_key(&start, |it| it.0.start).ok();
    let skip = lexed.skip(move |lexed, here| {
        let end = known[starting(lexed.tokens.get(here)?.1.start)?].0.end;
        let next = here + lexed.tokens[here..].iter().take_while(|it| it.1.end <= end).count();
        // What was typed after a part may have made its last token longer.
        (next > here && lexed.tokens[next - 1].1.end == end && is_closed(lexed, next)).then_some(next)
    });
    skip.to_span().map(move |span: Span| &known[starting(span.start).unwrap_or_default()]).boxed()
}
