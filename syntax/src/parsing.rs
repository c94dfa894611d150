//! What the grammars share: token streams, a cheap error type, recovery and messages.
//!
//! A token is only its kind and its span, and trees hold spans in place of strings.

use std::marker::PhantomData;
use std::rc::Rc;

use chumsky::input::{InputRef, MappedInput};
use chumsky::label::LabelError;
use chumsky::prelude::*;
use chumsky::util::MaybeRef;
use chumsky::{DefaultExpected, extra};
use logos::Logos;

use crate::limits::{self, MAX_DEPTH};
use crate::span::starts_line;
use crate::suggest::near_name;
use crate::{Code, Diagnostic, Span, editing};

/// The kinds of token of one language, at most 128. Declare them with [`tokens`].
pub(crate) trait Kind:
    Copy + PartialEq + 'static + for<'src> Logos<'src, Source = str, Extras = ()>
{
    const ALL: &'static [Self];
    const COMMENT: Self;
    const INVALID: Self;

    fn index(self) -> usize;
    /// The spelling, for a keyword or a punctuation mark.
    fn spelling(self) -> Option<&'static str>;
    /// How a message names it.
    fn description(self) -> &'static str;

    fn is_keyword(self) -> bool {
        self.spelling().is_some_and(|spelling| spelling.starts_with(char::is_alphabetic))
    }
}

/// Declares a `Token` enum: tokens with one spelling, then the others with their descriptions. One of the
/// latter without a pattern names a grammar rule in messages.
macro_rules! tokens {
    (
        $(#[$attribute:meta])*
        fixed { $($fixed:ident = $spelling:literal),* $(,)? }
        described { $($(#[$pattern:meta])* $other:ident = $description:literal),* $(,)? }
    ) => {
        #[derive(logos::Logos, Clone, Copy, Debug, PartialEq, Eq)]
        $(#[$attribute])*
        pub(crate) enum Token {
            $(#[token($spelling)] $fixed,)*
            $($(#[$pattern])* $other,)*
            Invalid,
        }

        impl $crate::parsing::Kind for Token {
            const ALL: &'static [Token] = &[$(Token::$fixed,)* $(Token::$other,)*];
            const COMMENT: Token = Token::Comment;
            const INVALID: Token = Token::Invalid;

            fn index(self) -> usize {
                const { assert!((Token::Invalid as usize) < 128) };
                self as usize
            }

            fn spelling(self) -> Option<&'static str> {
                match self {
                    $(Token::$fixed => Some($spelling),)*
                    _ => None,
                }
            }

            fn description(self) -> &'static str {
                match self {
                    $(Token::$fixed => concat!("`", $spelling, "`"),)*
                    $(Token::$other => $description,)*
                    Token::Invalid => "an invalid character",
                }
            }
        }
    };
}
pub(crate) use tokens;

pub(crate) type Tokens<'src, K> = MappedInput<'src, K, Span, &'src [(K, Span)]>;
pub(crate) type Extra<K> = extra::Err<Expected<K>>;
pub(crate) type Rule<'src, K, Output> = Boxed<'src, 'src, Tokens<'src, K>, Output, Extra<K>>;

/// A stretch of text cut into tokens.
pub(crate) struct Lexed<'src, K> {
    pub text: &'src str,
    pub tokens: Vec<(K, Span)>,
    pub comments: Vec<Span>,
    end: u32,
}

impl<'src, K: Kind> Lexed<'src, K> {
    /// Lexes the part of `text` in `part`. Spans count from the start of the whole text.
    pub fn new(text: &'src str, part: Span) -> Lexed<'src, K> {
        let (mut tokens, mut comments) = (Vec::with_capacity(part.range().len() / 2), Vec::new());
        let offset = part.start as usize;
        for (kind, range) in K::lexer(part.of(text)).spanned() {
            let span = Span::new(offset + range.start, offset + range.end);
            match kind.unwrap_or(K::INVALID) {
                kind if kind == K::COMMENT => comments.push(span),
                kind => tokens.push((kind, span)),
            }
        }
        Lexed { text, tokens, comments, end: part.end }
    }

    pub fn kind(&self, index: usize) -> Option<K> {
        self.tokens.get(index).map(|(kind, _)| *kind)
    }

    /// The first token that starts at this offset or after it.
    pub fn first_from(&self, offset: u32) -> Option<(K, Span)> {
        self.tokens.get(self.tokens.partition_point(|(_, span)| span.start < offset)).copied()
    }

    pub fn within(&self, whole: Span) -> &[(K, Span)] {
        let rest = &self.tokens[self.tokens.partition_point(|(_, span)| span.start < whole.start)..];
        &rest[..rest.partition_point(|(_, span)| span.end <= whole.end)]
    }

    pub fn starts_line(&self, index: usize) -> bool {
        self.tokens.get(index).is_some_and(|(_, span)| starts_line(self.text, span.start))
    }

    /// Runs a grammar that recovers from every error. `refine` may reword the error at a token.
    pub fn parse<'lexed, Output: Default>(
        &'lexed self,
        grammar: Rule<'lexed, K, Output>,
        refine: impl Fn(usize, &[K], Diagnostic) -> Diagnostic,
    ) -> (Output, Vec<Diagnostic>) {
        let input = self.tokens[..].split_token_span(Span::at(self.end));
        let (output, mut errors) = grammar.parse(input).into_output_errors();
        // Rules that enclose one another all stumble over the same token; the innermost knows best.
        errors.dedup_by_key(|error| error.offset);
        let describe = |error: Expected<K>| {
            let index = self.tokens.partition_point(|(_, span)| span.start < error.offset);
            if error.is_too_deep {
                return limits::too_deep(
                    self.tokens.get(index).map_or(Span::at(self.end), |(_, span)| *span),
                );
            }
            let members = |set: u128| K::ALL.iter().copied().filter(move |kind| set >> kind.index() & 1 == 1);
            let expected: Vec<K> = members(error.kinds).collect();
            let mut refined = refine(index, &expected, self.describe(index, &expected));
            refined.expected = Some(Box::new(editing::Expected {
                offset: error.offset,
                after: index.checked_sub(1).map_or(0, |previous| self.tokens[previous].1.end),
                tokens: members(error.kinds | error.hidden).map(K::description).collect(),
            }));
            refined
        };
        (output.unwrap_or_default(), errors.into_iter().map(describe).collect())
    }

    fn describe(&self, index: usize, expected: &[K]) -> Diagnostic {
        let mut wanted: Vec<&str> = expected.iter().map(|kind| kind.description()).collect();
        wanted.dedup();
        let wanted = match wanted.split_last() {
            None => "nothing more".to_owned(),
            Some((only, [])) => (*only).to_owned(),
            Some((last, rest)) => format!("{} or {last}", rest.join(", ")),
        };
        let error = |span, message: String| Diagnostic::new(Code::SyntaxError, span, message);
        let previous = index.checked_sub(1).map(|previous| self.tokens[previous].1);
        let Some(&(kind, span)) = self.tokens.get(index) else {
            return error(
                previous.unwrap_or(Span::at(self.end)),
                format!("expected {wanted}, but the text ends here"),
            );
        };
        let found = span.of(self.text);
        if kind == K::INVALID {
            return error(span, describe_invalid(found));
        }
        if found.trim().is_empty() {
            return error(previous.unwrap_or(span), format!("expected {wanted} before the end of the line"));
        }
        let found: String = found.chars().take(40).collect();
        let keywords = expected.iter().filter(|kind| kind.is_keyword()).filter_map(|kind| kind.spelling());
        error(span, format!("expected {wanted}, found `{found}`"))
            .suggesting(span, near_name(&found, keywords))
    }

    /// Skips to the token that `resume` picks, given the index of the next one, and fails where it picks none.
    pub fn skip<'lexed>(
        &'lexed self,
        resume: impl Fn(&Self, usize) -> Option<usize> + Clone + 'lexed,
    ) -> impl Parser<'lexed, Tokens<'lexed, K>, (), Extra<K>> + Clone {
        custom(move |input: &mut InputRef<'lexed, '_, Tokens<'lexed, K>, Extra<K>>| {
            let here = input.cursor().inner().0;
            let offset = self.tokens.get(here).map_or(self.end, |(_, span)| span.start);
            let target = resume(self, here).ok_or(Expected::nothing_at(offset))?;
            (here..target).for_each(|_| input.skip());
            Ok(())
        })
    }
}

fn describe_invalid(found: &str) -> String {
    match found.chars().next().unwrap_or(' ') {
        '"' => "this string lacks its closing `\"`".to_owned(),
        character if character.is_ascii_graphic() => format!("unexpected character `{character}`"),
        character => {
            format!("unexpected character `{}` (U+{:04X})", character.escape_debug(), character as u32)
        }
    }
}

/// One token of this kind, as its span.
pub(crate) fn token<'src, K: Kind>(kind: K) -> impl Parser<'src, Tokens<'src, K>, Span, Extra<K>> + Copy {
    just(kind).to_span()
}

/// A rule that refers to itself, which `define` is given to do so. It fails past [`MAX_DEPTH`] levels, before the
/// stack can grow large.
pub(crate) fn nested<'src, K: Kind, Output: 'src, P>(
    define: impl FnOnce(Rule<'src, K, Output>) -> P,
) -> Rule<'src, K, Output>
where
    P: Parser<'src, Tokens<'src, K>, Output, Extra<K>> + Clone + 'src,
{
    // Each level holds a clone while it is parsed, so the count falls however the level ends.
    let levels = Rc::new(Rc::new(()));
    let enter = custom(move |input: &mut InputRef<'src, '_, Tokens<'src, K>, Extra<K>>| {
        if Rc::strong_count(&*levels) <= MAX_DEPTH as usize {
            return Ok(Rc::clone(&*levels));
        }
        let here = input.cursor();
        input.next();
        Err(Expected { is_too_deep: true, ..Expected::nothing_at(input.span_since(&here).start) })
    });
    // Unlike `map`, `validate` keeps the clone alive where the output is not wanted.
    recursive(|inner| define(enter.then(inner).validate(|(_level, output), _, _| output).boxed())).boxed()
}

/// A parse error. The parser makes one at every alternative that it tries, so this allocates nothing.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Expected<K> {
    offset: u32,
    /// A bit for each kind of token that would have fitted.
    kinds: u128,
    /// The kinds that a label stands for in `kinds`.
    hidden: u128,
    is_too_deep: bool,
    language: PhantomData<K>,
}

impl<K> Expected<K> {
    /// A failure that adds nothing to a message.
    pub fn nothing_at(offset: u32) -> Expected<K> {
        Expected { offset, kinds: 0, hidden: 0, is_too_deep: false, language: PhantomData }
    }
}

impl<'src, K: Kind> chumsky::error::Error<'src, Tokens<'src, K>> for Expected<K> {
    fn merge(self, other: Self) -> Self {
        Expected {
            kinds: self.kinds | other.kinds,
            hidden: self.hidden | other.hidden,
            is_too_deep: self.is_too_deep | other.is_too_deep,
            ..self
        }
    }
}

impl<'src, K: Kind> LabelError<'src, Tokens<'src, K>, DefaultExpected<'src, K>> for Expected<K> {
    fn expected_found<E: IntoIterator<Item = DefaultExpected<'src, K>>>(
        expected: E,
        _: Option<MaybeRef<'src, K>>,
        span: Span,
    ) -> Self {
        let bit = |pattern: DefaultExpected<'src, K>| match pattern {
            DefaultExpected::Token(kind) => 1 << kind.index(),
            _ => 0,
        };
        let kinds = expected.into_iter().fold(0, |kinds, pattern| kinds | bit(pattern));
        Expected { kinds, ..Expected::nothing_at(span.start) }
    }
}

/// Stands in a message for all the tokens that can start a rule.
#[derive(Clone, Copy)]
pub(crate) struct Called<K>(pub K);

impl<'src, K: Kind> LabelError<'src, Tokens<'src, K>, Called<K>> for Expected<K> {
    fn expected_found<E: IntoIterator<Item = Called<K>>>(
        expected: E,
        _: Option<MaybeRef<'src, K>>,
        span: Span,
    ) -> Self {
        let kinds = expected.into_iter().fold(0, |kinds, label| kinds | 1 << label.0.index());
        Expected { kinds, ..Expected::nothing_at(span.start) }
    }

    fn label_with(&mut self, label: Called<K>) {
        self.hidden |= std::mem::replace(&mut self.kinds, 1 << label.0.index());
    }
}
