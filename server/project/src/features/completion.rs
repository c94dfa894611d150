//! What may be typed at the cursor, and the arguments of the call around it.

use std::collections::HashSet;

use paramata_syntax::editing::{Class, Owner, Snippet, expectation, lexemes};
use paramata_syntax::{Span, Symbol, SymbolKind, db};

use super::names::{FileRange, Occurrence, enclosing};
use crate::workspace::{File, Workspace};

pub enum Completion<'a> {
    /// With the text to insert.
    Name(&'a Symbol, String),
    /// With its arguments.
    Function(&'static str),
    Keyword(&'static str),
    Snippet(Snippet),
}

/// The word to replace, and what may replace it, the likeliest first.
pub fn completions<'a>(
    workspace: &Workspace,
    all: &[Occurrence<'a>],
    file: &File,
    offset: u32,
) -> (Span, Vec<Completion<'a>>) {
    let expected = expectation(&file.source.text, file.source.language, offset);
    let cursor = FileRange { file, span: expected.word };
    let item = |site: FileRange<'_>| {
        (site.file.input, enclosing(db::extents(&workspace.db, site.file.input), site.span.start))
    };
    let is_visible =
        |it: &Occurrence<'_>| it.symbol.kind != SymbolKind::Local || item(it.site) == item(cursor);
    // A name that its first use declares is no suggestion for that very use.
    let declared =
        || all.iter().filter(|it| it.is_declaration() && it.site != cursor).filter(|it| is_visible(it));
    let owner_named = |back: usize| {
        let name = expected.before.get(back - 1)?.of(&file.source.text);
        let named = || declared().filter(|it| it.symbol.name == name);
        let nearest = named().rfind(|it| it.site.span.start < offset).or(named().next())?;
        let is_type = |it: &&Occurrence<'_>| it.site.is_in(file) && it.site.span > nearest.site.span;
        let owner =
            if nearest.symbol.kind == SymbolKind::Local { all.iter().find(is_type)? } else { nearest };
        Some(item(owner.declaration))
    };
    let (mut found, mut seen) = (Vec::new(), HashSet::new());
    for (wanted, [opening, closing]) in &expected.names {
        let owner = match wanted.owner {
            Owner::Any => None,
            Owner::Enclosing => Some(item(cursor)),
            Owner::Named(back) => owner_named(back),
        };
        for kind in wanted.kinds {
            let fitting = declared()
                .filter(|it| it.symbol.kind == *kind && owner.is_none_or(|owner| item(it.site) == owner));
            let written = fitting.map(|it| (it.symbol, format!("{opening}{}{closing}", it.symbol.name)));
            found.extend(
                written
                    .filter(|it| seen.insert(it.1.clone()))
                    .map(|(symbol, text)| Completion::Name(symbol, text)),
            );
        }
    }
    found.extend(expected.functions.iter().copied().map(Completion::Function));
    found.extend(expected.keywords.into_iter().map(Completion::Keyword));
    found.extend(expected.snippets.into_iter().map(Completion::Snippet));
    (expected.word, found)
}

pub struct Signature {
    /// Such as `pow(base, exponent)`.
    pub name: String,
    pub arguments: Vec<String>,
    /// The argument that the cursor is in.
    pub active: usize,
}

/// For the innermost call around the cursor whose function or process is known.
pub fn signature(all: &[Occurrence<'_>], file: &File, offset: u32) -> Option<Signature> {
    let (text, language) = (&*file.source.text, file.source.language);
    let mut before = lexemes(text, language);
    before.retain(|it| it.span.end <= offset && it.class != Class::Comment);
    let word = |index: usize| before.get(index).map_or("", |it| it.span.of(text));
    let (mut depth, mut commas) = (0, 0);
    for index in (1..before.len()).rev() {
        match word(index) {
            ";" => return None,
            ")" | "]" | "}" => depth += 1,
            "(" | "[" | "{" if depth > 0 => depth -= 1,
            "," if depth == 0 => commas += 1,
            opening @ ("(" | "[" | "{") => {
                // PAT writes `call(macro, arguments…)`, and PRISM allows `func(name, arguments…)`.
                let is_indirect = matches!(word(index - 1), "call" | "func") && commas > 0;
                let name = word(if is_indirect { index + 1 } else { index - 1 });
                if let Some(arguments) = arguments(all, file, name).filter(|_| opening == "(") {
                    let active = (commas - usize::from(is_indirect)).min(arguments.len().saturating_sub(1));
                    return Some(Signature { name: name.to_owned(), arguments, active });
                }
                commas = 0;
            }
            _ => {}
        }
    }
    None
}

fn arguments(all: &[Occurrence<'_>], file: &File, name: &str) -> Option<Vec<String>> {
    let is_callable = |kind| {
        matches!(kind, SymbolKind::Process | SymbolKind::Function | SymbolKind::Formula | SymbolKind::Module)
    };
    let declared =
        all.iter().find(|it| it.symbol.name == name && is_callable(it.symbol.kind)).map(|it| it.declaration);
    let rest = match declared {
        Some(site) => site.file.source.text.get(site.span.end as usize..)?,
        None => file
            .source
            .language
            .functions()
            .iter()
            .find_map(|it| it.strip_prefix(name).filter(|it| it.starts_with('(')))?,
    };
    let (mut depth, mut arguments) = (0, vec![String::new()]);
    for character in rest.trim_start().strip_prefix('(')?.chars() {
        depth += i32::from("([{".contains(character)) - i32::from(")]}".contains(character));
        match character {
            _ if depth < 0 => break,
            ',' if depth == 0 => arguments.push(String::new()),
            _ => arguments.last_mut()?.push(character),
        }
    }
    let on_one_line = |it: &String| it.split_whitespace().collect::<Vec<_>>().join(" ");
    Some(arguments.iter().map(on_one_line).filter(|it| !it.is_empty()).collect())
}
