//! Every place where a subject's files declare or use a name.

use paramata_syntax::{Home, Span, Symbol, Symbols};

use crate::pipeline::Subject;
use crate::workspace::File;

/// A range of one file.
#[derive(Clone, Copy)]
pub struct FileRange<'a> {
    pub file: &'a File,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub struct Occurrence<'a> {
    pub site: FileRange<'a>,
    /// The name in its declaration.
    pub declaration: FileRange<'a>,
    pub symbol: &'a Symbol,
}

impl PartialEq for FileRange<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.is_in(other.file) && self.span == other.span
    }
}

impl FileRange<'_> {
    pub fn is_in(&self, file: &File) -> bool {
        self.file.input == file.input
    }
}

impl Occurrence<'_> {
    pub fn is_declaration(&self) -> bool {
        self.site == self.declaration
    }

    /// False for a name that the format supplies, such as the state variable of a `.pimc` file.
    pub fn is_written(&self) -> bool {
        self.site.file.source.text.get(self.site.span.range()) == Some(&self.symbol.name)
    }
}

/// Each once, by file and place.
pub fn occurrences(subject: &Subject) -> Vec<Occurrence<'_>> {
    let mut all = occurrences_in_any_order(subject);
    let key = |it: &Occurrence<'_>| (it.site.span, it.declaration.span);
    all.sort_by(|a, b| (key(a), &a.site.file.source.path).cmp(&(key(b), &b.site.file.source.path)));
    all.dedup_by(|a, b| a.site == b.site && a.declaration == b.declaration);
    all
}

/// Some may come twice.
pub fn occurrences_in_any_order(subject: &Subject) -> Vec<Occurrence<'_>> {
    let model = subject.model.as_ref().ok();
    let of_model = model.map(|model| (&model.file, &model.compiled.facts.symbols));
    let tables = of_model
        .into_iter()
        .chain(subject.properties.iter().map(|it| (&it.file, &it.compiled.facts.symbols)));
    let mut all = Vec::new();
    for table @ (file, symbols) in tables {
        all.reserve(symbols.declared.len() + symbols.references.len());
        let occurrence = |span, (home, table): (_, &'_ Symbols), index: usize| {
            Some((site(subject, file, span), site(subject, home, table.declared.get(index)?.span)))
        };
        let declared = symbols.declared.iter().enumerate().map(|(index, it)| (it.span, Some(table), index));
        let used = symbols.references.iter().map(|it| {
            (it.span, if it.symbol.home == Home::Model { of_model } else { Some(table) }, it.symbol.index)
        });
        all.extend(declared.chain(used).filter_map(|(span, table, index)| {
            let (site, declaration) = occurrence(span, table?, index)?;
            Some(Occurrence { site, declaration, symbol: &table?.1.declared[index] })
        }));
    }
    all
}

/// The spans of a model are into the text of all its files.
fn site<'a>(subject: &'a Subject, file: &'a File, span: Span) -> FileRange<'a> {
    let (file, span) = match &subject.model {
        Ok(model) if model.file.input == file.input => model.locate(span),
        _ => (file, span),
    };
    FileRange { file, span }
}

/// The name at an offset of one of the subject's files.
pub fn name_at<'a>(all: &[Occurrence<'a>], file: &File, offset: u32) -> Option<Occurrence<'a>> {
    all.iter().copied().find(|it| it.site.is_in(file) && it.site.span.touches(offset))
}

/// The declaration and the uses of what a name stands for.
pub fn same_symbol<'a>(all: &[Occurrence<'a>], name: &Occurrence<'a>) -> Vec<Occurrence<'a>> {
    let is_same =
        |it: &Occurrence<'_>| it.declaration == name.declaration && it.symbol.name == name.symbol.name;
    all.iter().copied().filter(is_same).collect()
}

/// Of the extents of a file's declarations, the last that starts by this offset. While a declaration is being typed,
/// its extent may end early.
pub fn enclosing(extents: &[Span], offset: u32) -> Option<Span> {
    extents[..extents.partition_point(|it| it.start <= offset)].last().copied()
}
