//! What may stand at a place. The grammar itself is asked, by parsing with a character there that fits nowhere.

use super::{Class, Lexeme, Snippet, Wanted, lexemes};
use crate::prism::dialect::{DECLARATIONS, OPTIMA, PROPERTIES};
use crate::{Code, Diagnostic, Fix, Language, Span, SymbolKind, db};

const PROBE: &str = "\u{1}";
/// The tokens that people forget, beside the words that close a block.
const FORGOTTEN: [&str; 10] = [";", ")", "]", "}", "->", ",", ":", "=", "goto", "then"];

/// Every token that would have fitted where a syntax error is, as messages describe it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Expected {
    pub offset: u32,
    /// The end of the token before.
    pub after: u32,
    pub tokens: Vec<&'static str>,
}

impl Expected {
    fn spellings(&self) -> impl Iterator<Item = &'static str> {
        let spelling =
            |it: &&'static str| it.strip_prefix('`')?.strip_suffix('`').filter(|it| !it.contains('`'));
        self.tokens.iter().filter_map(spelling)
    }

    fn has(&self, description: &str) -> bool {
        self.tokens.iter().any(|token| token.starts_with(description))
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Expectation {
    /// What has been typed of the token, with any quotes.
    pub word: Span,
    pub keywords: Vec<&'static str>,
    pub snippets: Vec<Snippet>,
    pub functions: &'static [&'static str],
    /// The names that may stand here, each with what is written before and after it.
    pub names: Vec<(Wanted, [&'static str; 2])>,
    /// The tokens before the place, the nearest first.
    pub before: Vec<Span>,
}

/// What may be written in place of the word at the cursor.
pub fn expectation(text: &str, language: Language, offset: u32) -> Expectation {
    let Some(mut dialect) = language.dialect() else { return Expectation::default() };
    let word = word_at(text, offset);
    // The probe also keeps the tokens on its two sides apart, as in `[]`.
    let probed = [&text[..word.start as usize], PROBE, &text[word.end as usize..]].concat();
    let (typed, text, all) = (word.of(text), &*probed, lexemes(&probed, language));

    let mut found = Expectation { word, ..Expectation::default() };
    let mut beginning = "<start>";
    // What the grammar is asked about: a part of the text, in a language.
    let (mut asked, mut grammar) = (Span::new(0, text.len()), language);
    let mut before: Vec<Lexeme> = all.iter().copied().take_while(|it| it.span.start < word.start).collect();
    if let Some(comment) = before.pop_if(|it| it.class == Class::Comment && word.start < it.span.end) {
        let head = Span { start: comment.span.start, end: word.start }.of(text);
        let content = head.trim_start_matches(['/', '#', '(', '*']).trim();
        match content {
            "" if typed.starts_with('@') => found.keywords.extend(dialect.annotations),
            "@const" | "@param" => {
                found.names.push((Wanted::any(&[SymbolKind::Constant, SymbolKind::Parameter]), ["", ""]));
            }
            _ => {}
        }
        if !content.starts_with("@check") {
            return found;
        }
        let start = comment.span.start as usize + head.find("@check").unwrap_or(0) + "@check".len();
        // Such a property is read by itself, as one that is unfinished may pass for a plain remark.
        if matches!(language, Language::Prism | Language::Pimc | Language::Ptgts) {
            (asked, grammar) = (Span { start: start as u32, ..comment.span }, Language::PrismProperties);
            dialect = if language == Language::Ptgts { dialect } else { &PROPERTIES };
        }
        let inside = lexemes(&text[start..word.start as usize], grammar).into_iter();
        before = inside.map(|it| Lexeme { span: it.span.shifted(start as u32), ..it }).collect();
        beginning = "@check";
    }
    before.retain(|it| it.class != Class::Comment);
    let follows_point = matches!(before[..], [.., whole, point] if whole.class == Class::Number && point.span.of(text) == ".");
    if follows_point || typed.starts_with(|c: char| c.is_ascii_digit()) {
        return found;
    }
    found.before = before.iter().rev().take(8).map(|it| it.span).collect();

    let errors = db::syntax_errors(asked.of(text), grammar);
    let is_here = |it: &&Expected| asked.start + it.offset == word.start;
    let expected = errors.iter().filter_map(|it| it.expected.as_deref()).find(is_here);
    // After an earlier error the parser may have skipped this place. Names are then the best guess.
    let takes = |description| expected.is_none_or(|it| it.has(description));
    let takes_value =
        takes("an integer") || takes("a number") || takes("an expression") || takes("a process");
    let fits = |pattern: &[&str]| {
        pattern == [beginning] && before.is_empty()
            || pattern.len() <= before.len()
                && pattern.iter().rev().zip(before.iter().rev()).all(|(wanted, it)| match *wanted {
                    "_" => matches!(it.class, Class::Word | Class::Quoted),
                    _ => it.span.of(text) == *wanted,
                })
    };
    let placed = dialect.places.iter().find(|place| fits(place.0)).map(|place| place.1);
    let is_quoted = placed.is_some_and(|it| it.kinds.iter().any(|it| it.is_quoted()));
    if is_quoted || takes("a name in double quotes") || takes("`P`") {
        let labels = Wanted::any(&[SymbolKind::Label, SymbolKind::Property]);
        let quoted = placed.filter(|it| it.kinds.is_empty() || it.kinds.iter().all(|it| it.is_quoted()));
        found.names.extend(quoted.or(takes_value.then_some(labels)).map(|it| (it, ["\"", "\""])));
    }
    if typed.starts_with('"') {
        return found;
    }
    let unquoted = placed.or(takes_value.then_some(Wanted::any(dialect.values)));
    found.names.extend(unquoted.filter(|_| !is_quoted).map(|it| (it, ["", ""])));
    if takes_value && placed.is_none() {
        found.functions = dialect.functions;
    }
    if let Some((_, words)) = dialect.words.iter().find(|it| fits(it.0)) {
        found.keywords.extend(*words);
        found.names.retain(|_| placed.is_some());
    }
    let Some(expected) = expected else { return found };
    if expected.has("a variable with a prime") {
        found.names.push((Wanted::any(&[SymbolKind::Variable, SymbolKind::Clock]), ["", "'"]));
    }
    let is_word = |it: &&str| it.ends_with(char::is_alphabetic);
    let is_function = |word: &str| found.functions.iter().any(|it| it.split('(').next() == Some(word));
    let spelt: Vec<_> = expected
        .spellings()
        .filter(is_word)
        .filter(|it| !is_function(it) && !found.keywords.contains(it))
        .collect();
    found.keywords.extend(spelt);
    found.keywords.extend(OPTIMA.iter().filter(|it| expected.has(it.0)).flat_map(|it| it.1));
    if takes_value && placed.is_none() {
        found.keywords.retain(|it| !dialect.operands.contains(it));
        found.keywords.extend(dialect.operands);
    }
    let is_triggered = |snippet: &&Snippet| expected.spellings().any(|it| it == snippet.trigger);
    let is_offered = |snippet: &&Snippet| !takes_value || snippet.trigger.ends_with(char::is_alphabetic);
    found.snippets = dialect.snippets.iter().filter(is_triggered).filter(is_offered).copied().collect();
    if grammar != language {
        found.keywords.retain(|it| !DECLARATIONS.contains(it));
        found.snippets.retain(|it| !DECLARATIONS.contains(&it.trigger));
    }
    found
}

fn word_at(text: &str, offset: u32) -> Span {
    let is_inside = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let (head, tail) = text.split_at(offset as usize);
    let (head, tail) = (head.trim_end_matches(is_inside), tail.trim_start_matches(is_inside));
    let line = head.rsplit(['\n', '\r']).next().unwrap_or(head);
    let opens_quote = head.ends_with('"') && line.matches('"').count() % 2 == 1;
    // In PAT `@` also follows the indices of an operator.
    let has_sigil = head.ends_with('#') || head.ends_with('@') && !head.ends_with("}@");
    let closer = tail.starts_with(if opens_quote { '"' } else { '\'' });
    Span::new(
        head.len() - usize::from(opens_quote || has_sigil),
        text.len() - tail.len() + usize::from(closer),
    )
}

/// For a syntax error, the insertions of one token that leave the text with fewer errors.
pub fn missing_tokens(text: &str, language: Language, error: &Diagnostic) -> Vec<Fix> {
    let Some(expected) = error.expected.as_deref().filter(|it| it.after as usize <= text.len()) else {
        return Vec::new();
    };
    let count = |text: &str| {
        db::syntax_errors(text, language).iter().filter(|it| it.code == Code::SyntaxError).count()
    };
    let (before, place) = (count(text), expected.after as usize);
    let is_forgotten = |it: &&str| FORGOTTEN.contains(it) || it.starts_with("end") || *it == "done";
    let attempt = |token: &str| {
        let written = if token.starts_with(char::is_alphabetic) || token == "->" {
            format!(" {token}")
        } else {
            token.to_owned()
        };
        let is_better = count(&[text.get(..place)?, &written, &text[place..]].concat()) < before;
        is_better.then(|| Fix {
            title: format!("Insert `{token}`"),
            edits: vec![(Span::at(expected.after), written)],
        })
    };
    expected.spellings().filter(is_forgotten).filter_map(attempt).collect()
}
