//! A file's outline, the parts of it that fold, and the names in it that nothing uses.

use paramata_syntax::editing::{Class, lexemes};
use paramata_syntax::{Code, Diagnostic, Span, Symbol, SymbolKind, db};
use rustc_hash::FxHashSet;

use super::names::{Occurrence, enclosing, occurrences_in_any_order};
use crate::pipeline::Subject;
use crate::workspace::{File, Workspace};

pub struct Heading<'a> {
    pub symbol: &'a Symbol,
    pub name: Span,
    pub extent: Span,
    pub members: Vec<Heading<'a>>,
}

pub fn outline<'a>(workspace: &Workspace, all: &[Occurrence<'a>], file: &File) -> Vec<Heading<'a>> {
    use SymbolKind::*;
    let extents = db::extents(&workspace.db, file.input);
    let is_listed = |it: &&Occurrence<'_>| {
        it.is_declaration()
            && it.site.is_in(file)
            && it.is_written()
            && !matches!(it.symbol.kind, Local | Action)
    };
    let mut headings = Vec::<Heading<'a>>::new();
    for &Occurrence { site, symbol, .. } in all.iter().filter(is_listed) {
        let around = enclosing(extents, site.span.start).filter(|it| site.span.end <= it.end);
        let mut heading = Heading { symbol, name: site.span, extent: site.span, members: Vec::new() };
        match headings.last_mut().filter(|last| Some(last.extent) == around) {
            Some(last) if matches!(last.symbol.kind, Module | NodeType) => last.members.push(heading),
            // One declaration of several names belongs to none of them.
            Some(last) => {
                last.extent = last.name;
                headings.push(heading);
            }
            None => {
                let is_shared =
                    headings.last().zip(around).is_some_and(|(last, around)| around.touches(last.name.start));
                heading.extent = around.filter(|_| !is_shared).unwrap_or(site.span);
                headings.push(heading);
            }
        }
    }
    headings
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fold {
    pub first_line: usize,
    pub last_line: usize,
    pub is_comment: bool,
}

/// Declarations, braces and runs of comments that take several lines. At most one starts on a line.
pub fn folds(workspace: &Workspace, file: &File) -> Vec<Fold> {
    let (source, text) = (&file.source, &*file.source.text);
    let line = |offset| source.place(offset).line;
    let fold =
        |span: Span, is_comment| Fold { first_line: line(span.start), last_line: line(span.end), is_comment };
    let mut folds: Vec<Fold> =
        db::extents(&workspace.db, file.input).iter().map(|it| fold(*it, false)).collect();
    let (mut braces, mut last_line) = (Vec::new(), None);
    for lexeme in lexemes(text, source.language) {
        match (lexeme.class, lexeme.span.of(text)) {
            (Class::Comment, _) => {
                let own = fold(lexeme.span, true);
                match folds.last_mut().filter(|it| it.is_comment && it.last_line + 1 == own.first_line) {
                    _ if last_line == Some(own.first_line) => {}
                    Some(run) => run.last_line = own.last_line,
                    None => folds.push(own),
                }
                continue;
            }
            (_, "{") => braces.push(lexeme.span),
            (_, "}") => folds.extend(braces.pop().map(|opening| fold(opening.to(lexeme.span), false))),
            _ => {}
        }
        last_line = Some(line(lexeme.span.end));
    }
    folds.retain(|it| it.first_line < it.last_line);
    folds.sort_by_key(|it| (it.first_line, std::cmp::Reverse(it.last_line)));
    folds.dedup_by_key(|it| it.first_line);
    folds
}

/// The values that a model's own file declares and nothing names, not even a property file beside it.
pub fn unused(workspace: &mut Workspace, subject: &Subject, file: &File) -> Vec<Diagnostic> {
    use SymbolKind::*;
    if !subject.model.as_ref().is_ok_and(|model| model.file.input == file.input && model.is_understood())
        || subject.properties.iter().flat_map(|it| &it.compiled.facts.diagnostics).any(Diagnostic::is_error)
    {
        return Vec::new();
    }
    let all = occurrences_in_any_order(subject);
    let used: FxHashSet<Span> = all
        .iter()
        .filter(|it| !it.is_declaration() && it.declaration.is_in(file))
        .map(|it| it.declaration.span)
        .collect();
    let is_idle = |it: &&Occurrence<'_>| {
        matches!(it.symbol.kind, Constant | Parameter | Variable | Clock | Formula | Function | Channel)
            && it.site.is_in(file)
            && it.is_declaration()
            && it.is_written()
            && !it.symbol.is_copy
            && !used.contains(&it.site.span)
    };
    let mut idle: Vec<&Occurrence<'_>> = all.iter().filter(is_idle).collect();
    idle.sort_by_key(|it| it.site.span);
    idle.dedup_by_key(|it| it.site.span);
    if !idle.is_empty() {
        // Looking for the word is far cheaper at each keystroke than pairing and compiling those files.
        for other in workspace.property_files_beside(file) {
            let words: FxHashSet<&str> =
                other.source.text.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
            idle.retain(|it| !words.contains(it.symbol.name.as_str()));
        }
    }
    let fade = |it: &Occurrence<'_>| {
        Diagnostic::new(Code::UnusedName, it.site.span, format!("`{}` is never used", it.symbol.name))
    };
    idle.into_iter().map(fade).collect()
}
