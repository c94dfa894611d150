//! The answers that comments expect of properties: `@expect` in every language, and PRISM's `RESULT` lines.

mod value;

use crate::span::starts_line;
use crate::{
    Bindings, Code, CompiledModel, CompiledProperties, Diagnostic, Home, Property, Span, SymbolId,
    SymbolKind, Symbols,
};
pub use value::Expected;

/// One expectation. Of those before a property, the first that applies counts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExpectedResult {
    /// The index of its property in the file.
    pub property: usize,
    /// The comment that it stands in.
    pub comment: Span,
    /// The offset of its keyword.
    pub keyword: u32,
    /// What is expected. [`Expected::read`] gives the meaning, which may depend on constants.
    pub value: Span,
    /// Whether it is a `RESULT` line. Those are written for PRISM, so one that we cannot read is no fault.
    pub is_prisms: bool,
    /// The name of the only model that it applies to.
    pub model: Option<String>,
    /// The values that constants must have for it to apply.
    pub constants: Bindings,
}

/// An expectation as it is written.
struct Written<'a> {
    keyword: &'a str,
    conditions: &'a str,
    value: &'a str,
}

/// Adds the expectations in these comments to the properties that they are about.
pub(crate) fn attach(
    text: &str,
    comments: &[Span],
    model: Option<&CompiledModel>,
    compiled: &mut CompiledProperties,
) {
    if !text.contains("@expect") && !text.contains("RESULT") {
        return;
    }
    // A block may hold thousands of lines, so what lies between a comment and the next property is found backwards.
    let (mut next, mut found) = (None::<Gap>, Vec::new());
    for &comment in comments.iter().rev() {
        let index = compiled.properties.partition_point(|it| it.span.end <= comment.start);
        next = compiled.properties.get(index).map(|property| {
            let mut gap = next.filter(|it| it.property == index).unwrap_or(Gap::before(index, property));
            gap.widen(text, comment);
            gap
        });
        for written in in_comment(comment.of(text)).into_iter().rev() {
            let owner = match written.keyword {
                "RESULT" => next.filter(|it| !it.has_statement && !it.has_retired_property),
                _ => next.filter(|it| !it.has_statement),
            };
            let on_its_line = index.checked_sub(1).filter(|it| {
                let between = Span { start: compiled.properties[*it].span.end, end: written.start(text) };
                written.keyword != "RESULT" && !between.of(text).contains(['\n', '\r'])
            });
            // A `@check` may have its expectation after it, in the same comment.
            let holder = compiled.properties.get(index).filter(|it| it.span.end <= written.start(text));
            let owner = holder.map(|_| index).or(on_its_line).or(owner.map(|it| it.property));
            found.push((owner, comment, written));
        }
    }
    for (property, comment, written) in found.into_iter().rev() {
        add(text, property, comment, &written, model, compiled);
    }
    compiled.facts.expected.sort_by_key(|it| it.property);
}

/// Adds the expectations in the `comment` of a property in JANI, which has no other comments.
pub(crate) fn attach_in_string(text: &str, property: usize, string: Span, compiled: &mut CompiledProperties) {
    let content = string.of(text);
    for (start, keyword) in content.match_indices("@expect") {
        let rest = &content[start + keyword.len()..];
        let written = Written::new(keyword, &rest[..rest.find("@expect").unwrap_or(rest.len())]);
        add(text, Some(property), string, &written, None, compiled);
    }
}

/// What stands between a comment and the property after it.
#[derive(Clone, Copy)]
struct Gap {
    property: usize,
    start: u32,
    has_statement: bool,
    has_blank_line: bool,
    /// Whether a property that is commented out, and then a blank line, come first. PRISM stops at that line.
    has_retired_property: bool,
}

impl Gap {
    fn before(index: usize, property: &Property) -> Gap {
        let start = property.span.start;
        Gap {
            property: index,
            start,
            has_statement: false,
            has_blank_line: false,
            has_retired_property: false,
        }
    }

    fn widen(&mut self, text: &str, comment: Span) {
        let code = text.get(comment.end as usize..self.start as usize).unwrap_or_default();
        let content = comment.of(text);
        self.has_statement |= code.contains(';');
        self.has_blank_line |= code.matches('\n').count().max(code.matches('\r').count()) > 1;
        self.has_retired_property |= self.has_blank_line
            && starts_line(text, comment.start)
            && content.contains('[')
            && !content.contains("RESULT");
        self.start = self.start.min(comment.start);
    }
}

impl<'a> Written<'a> {
    /// `rest` follows the keyword, and is a value or `(conditions): value`.
    fn new(keyword: &'a str, rest: &'a str) -> Written<'a> {
        let rest = rest.trim();
        let scoped = rest.strip_prefix('(').and_then(|it| {
            let (conditions, rest) = it.split_once(')')?;
            Some((conditions, rest.trim_start().strip_prefix(':')?))
        });
        let (conditions, value) = scoped.unwrap_or((&rest[..0], rest.strip_prefix(':').unwrap_or(rest)));
        Written { keyword, conditions, value: value.trim().trim_end_matches(';') }
    }

    fn start(&self, text: &str) -> u32 {
        Span::of_slice(text, self.keyword).start
    }
}

/// The expectations in one comment, with its markers.
fn in_comment(comment: &str) -> Vec<Written<'_>> {
    let block = [("(*", "*)"), ("/*", "*/")].into_iter().find(|(opening, _)| comment.starts_with(opening));
    let body = block.map_or(comment, |(_, closing)| comment.strip_suffix(closing).unwrap_or(comment));
    let marker = if comment.starts_with('#') { "#" } else { "//" };
    let mut found = Vec::new();
    for (start, keyword) in body.match_indices("@expect") {
        let (before, rest) = (body[..start].trim_end_matches([' ', '\t']), &body[start + keyword.len()..]);
        let is_annotation = before.ends_with(['/', '#', '*', '\n', '\r']);
        if is_annotation && !rest.starts_with(|it: char| it.is_alphanumeric()) {
            let end = [rest.find('@'), rest.find(marker)].into_iter().flatten().min();
            found.push(Written::new(keyword, &rest[..end.unwrap_or(rest.len())]));
        }
    }
    for (start, keyword) in body.match_indices("RESULT") {
        let line = body[start + keyword.len()..].split(['\n', '\r']).next().unwrap_or_default();
        let mut written = Written::new(keyword, line);
        // As in PRISM, the value ends at the first white space.
        written.value = written.value.split([' ', '\t']).next().unwrap_or(written.value);
        let has_colon = line.trim_start().starts_with(':') || !written.conditions.is_empty();
        found.extend(Some(written).filter(|it| has_colon && !it.value.is_empty()));
    }
    found.sort_by_key(|it| it.keyword.as_ptr());
    found
}

fn add(
    text: &str,
    property: Option<usize>,
    comment: Span,
    written: &Written<'_>,
    model: Option<&CompiledModel>,
    compiled: &mut CompiledProperties,
) {
    let (is_prisms, value) = (written.keyword == "RESULT", Span::of_slice(text, written.value));
    let read = || {
        let property = property.ok_or("no property follows it; put it just above one")?;
        let mut result = ExpectedResult {
            property,
            comment,
            keyword: written.start(text),
            value,
            is_prisms,
            model: None,
            constants: Bindings::default(),
        };
        for condition in written.conditions.split(',').map(str::trim).filter(|it| !it.is_empty()) {
            if condition.contains('=') {
                result.constants.add_values(condition)?;
            } else {
                result.model = Some(condition.to_owned());
            }
        }
        Ok::<_, String>(result)
    };
    match read() {
        Ok(result) => compiled.facts.expected.push(result),
        Err(_) if is_prisms => return,
        Err(reason) => {
            let whole = Span::of_slice(text, written.keyword).to(value);
            let message = format!("this `@expect` is ignored: {reason}");
            return compiled.facts.diagnostics.push(Diagnostic::new(Code::InvalidAnnotation, whole, message));
        }
    }
    let settings = written.conditions.split(',').filter(|it| it.contains('='));
    for part in settings.chain([written.value]) {
        refer_to_constants(text, part, model, &mut compiled.facts.symbols);
    }
}

/// So that renaming a constant or a parameter takes the expectations along.
fn refer_to_constants(text: &str, part: &str, model: Option<&CompiledModel>, symbols: &mut Symbols) {
    let words = part.split(|it: char| !it.is_ascii_alphanumeric() && it != '_');
    for word in words.filter(|it| it.starts_with(|first: char| !first.is_ascii_digit())) {
        let find = |home, symbols: &Symbols| {
            let is_constant = |kind| matches!(kind, SymbolKind::Constant | SymbolKind::Parameter);
            let index = symbols.declared.iter().position(|it| it.name == word && is_constant(it.kind))?;
            Some(SymbolId { home, index })
        };
        if let Some(symbol) =
            find(Home::SameFile, symbols).or_else(|| find(Home::Model, &model?.facts.symbols))
        {
            symbols.refer(Span::of_slice(text, word), symbol);
        }
    }
}
