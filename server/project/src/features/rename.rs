//! Renaming, which is refused wherever it might change what the model means.

use paramata_syntax::editing::{Class, is_name, lexemes};
use paramata_syntax::{Span, SymbolKind, db};

use super::names::{FileRange, Occurrence, enclosing, same_symbol};
use crate::pipeline::Subject;
use crate::workspace::{File, Workspace};

/// Tells why a name cannot be changed to `new`, if it cannot.
pub fn check_rename<'a>(
    workspace: &Workspace,
    subject: &'a Subject,
    all: &[Occurrence<'a>],
    name: &Occurrence<'a>,
    new: &str,
) -> Result<(), String> {
    let (old, uses) = (name.symbol.name.as_str(), same_symbol(all, name));
    let FileRange { file: home, span: declared } = name.declaration;
    if !uses.iter().all(Occurrence::is_written) {
        return Err(format!("`{old}` is not spelt out everywhere that it is meant; rename it by hand"));
    }
    if !is_name(new, home.source.language) {
        return Err(format!("`{new}` is not a name"));
    }
    if name.symbol.kind.is_quoted() && matches!(new, "init" | "deadlock") {
        return Err(format!("`{new}` is reserved"));
    }
    let sites: Vec<FileRange<'a>> = uses.iter().map(|it| it.site).collect();
    let is_other = |it: &&Occurrence<'_>| it.symbol.name == old && it.declaration != name.declaration;
    if let Some(other) = all.iter().filter(is_other).find(|it| sites.contains(&it.site)) {
        return Err(format!("`{old}` stands for two things at {}; rename it by hand", place(other.site)));
    }
    let is_local = name.symbol.kind == SymbolKind::Local;
    let scope = enclosing(db::extents(&workspace.db, home.input), declared.start).filter(|_| is_local);
    let is_near =
        |site: FileRange<'_>| scope.is_none_or(|scope| site.is_in(home) && scope.touches(site.span.start));
    let is_rival = |it: &&Occurrence<'_>| {
        it.symbol.name == new
            && it.symbol.kind.is_quoted() == name.symbol.kind.is_quoted()
            && is_near(it.site)
    };
    if let Some(rival) = all.iter().find(is_rival).filter(|_| new != old) {
        return Err(format!("`{new}` is in use at {}", place(rival.site)));
    }
    for file in files(subject) {
        let is_known = |span: Span| {
            let from = all.partition_point(|it| it.site.span < span);
            all[from..].iter().take_while(|it| it.site.span == span).any(|it| it.site.is_in(file))
        };
        let mut strays = spellings(file, old, name.symbol.kind.is_quoted())
            .into_iter()
            .map(|span| FileRange { file, span });
        if let Some(stray) = strays.find(|it| is_near(*it) && !is_known(it.span)) {
            return Err(format!(
                "it is not clear what `{old}` stands for at {}; mend or rename that first",
                place(stray)
            ));
        }
        if !sites.iter().any(|it| it.is_in(file)) {
            continue;
        }
        let errors = |text: &str| {
            db::syntax_errors(text, file.source.language).iter().filter(|it| it.is_error()).count()
        };
        let mut renamed = file.source.text.to_string();
        sites
            .iter()
            .rev()
            .filter(|it| it.is_in(file))
            .for_each(|it| renamed.replace_range(it.span.range(), new));
        if errors(&renamed) > errors(&file.source.text) {
            return Err(format!("`{new}` is reserved"));
        }
    }
    Ok(())
}

fn files(subject: &Subject) -> Vec<&File> {
    let mut files: Vec<&File> = subject.model.iter().flat_map(|model| &model.files).collect();
    // A model is among the files of properties too, for its `@check` annotations.
    files
        .extend(subject.properties.iter().map(|part| &part.file).filter(|it| !it.source.language.is_model()));
    files
}

/// Where a word stands outside comments.
fn spellings(file: &File, word: &str, is_quoted: bool) -> Vec<Span> {
    let text = &*file.source.text;
    let content = |class, Span { start, end }| match class {
        Class::Word if !is_quoted => {
            Some(Span { start, end: end - u32::from(text[..end as usize].ends_with('\'')) })
        }
        Class::Quoted if is_quoted && end - start > 2 => Some(Span { start: start + 1, end: end - 1 }),
        _ => None,
    };
    let all = lexemes(text, file.source.language).into_iter().filter_map(|it| content(it.class, it.span));
    all.filter(|span| text.get(span.range()) == Some(word)).collect()
}

fn place(site: FileRange<'_>) -> String {
    let name = site.file.source.path.file_name().unwrap_or_default().to_string_lossy();
    format!("{name}:{}", site.file.source.place(site.span.start).line + 1)
}
