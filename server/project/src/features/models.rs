//! Help with `@model`: the models that a property file might name, and the paths that may follow the word.

use std::path::{Component, Path, PathBuf};

use paramata_syntax::editing::{Class, Lexeme, lexemes};
use paramata_syntax::{Fit, Fix, Language, Span, db, line_ending};

use crate::files::{Files, folder_of, is_hidden};
use crate::pairing::{by_size, misfit};
use crate::source::Source;
use crate::workspace::{File, Workspace};

/// More fixes than this would fill the screen; completion after `@model` lists every model.
const MAX_CANDIDATES: usize = 12;
/// Each of them is compiled to see whether it suits.
const MAX_TRIED: usize = 100;

/// For a file without a model: those that are open, in its folder, in the one above, or in one beside or below.
/// The ones that suit its names come first.
pub fn model_fixes(workspace: &mut Workspace, properties: &File) -> Vec<Fix> {
    let (source, own) = (&properties.source, folder_of(&properties.source.path));
    let files = workspace.files.clone();
    let mut folders: Vec<PathBuf> = [own].into_iter().chain(own.parent()).map(Path::to_owned).collect();
    folders.extend(
        folders
            .iter()
            .flat_map(|it| entries(&*files, it))
            .filter(|it| files.is_folder(it) && it != own)
            .take(MAX_TRIED)
            .collect::<Vec<_>>(),
    );
    let mut paths = workspace.open_paths();
    paths.retain(|it| takes(it, source.language));
    for folder in &folders {
        let found = workspace.listing(folder, source.language).models.clone();
        paths.extend(found.into_iter().filter(|it| !paths.contains(it)).take(MAX_TRIED).collect::<Vec<_>>());
    }
    let mut fits = workspace.fits(properties, paths.iter().take(MAX_TRIED));
    fits.sort_by_key(|(model, fit)| (fit.misfits.len(), folder_of(&model.source.path) != own));
    let fix = |(model, fit): &(File, Fit)| {
        let path = relative(&model.source.path, own);
        let annotation = source.language.comment(&format!("@model {path}")) + line_ending(&source.text);
        let edit = match db::annotated_model(&workspace.db, properties.input) {
            Some(written) => (written, path.clone()),
            None => (Span::at(0), annotation),
        };
        let doubt = Some(fit).filter(|it| !it.is_good()).map(|it| format!(", which {}", misfit(it)));
        Fix { title: format!("Use the model {path}{}", doubt.unwrap_or_default()), edits: vec![edit] }
    };
    fits.iter().take(MAX_CANDIDATES).map(fix).collect()
}

/// If the cursor is in the path of an `@model`: the name that it is in, and the models and folders for that place.
/// A folder's name ends in `/`.
pub fn model_paths(workspace: &mut Workspace, source: &Source, offset: u32) -> Option<(Span, Vec<String>)> {
    let (start, line) = source.line(source.place(offset).line);
    let (head, tail) = line.split_at_checked(offset as usize - start)?;
    let typed = head.split_once("@model")?.1.strip_prefix([' ', '\t'])?.trim_start().trim_start_matches('"');
    let is_in_comment = |it: &Lexeme| it.class == Class::Comment && it.span.touches(offset);
    if source.language.is_model() || !lexemes(&source.text, source.language).iter().any(is_in_comment) {
        return None;
    }
    let name = typed.rsplit(['/', '\\']).next().unwrap_or(typed);
    let folder = folder_of(&source.path).join(&typed[..typed.len() - name.len()]);
    let files = workspace.files.clone();
    let mut found: Vec<PathBuf> = entries(&*files, &folder).collect();
    found.retain(|it| files.is_folder(it) || takes(it, source.language) && workspace.is_ours(it));
    found.sort_by(|a, b| files.is_folder(a).cmp(&files.is_folder(b)).then(by_size(a, b)));
    let shown = |it: &PathBuf| {
        format!(
            "{}{}",
            it.file_name().unwrap_or_default().display(),
            if files.is_folder(it) { "/" } else { "" }
        )
    };
    let rest = tail.find([' ', '\t', '"', '*', '/']).unwrap_or(tail.len());
    let word = Span { start: offset - name.len() as u32, end: offset + rest as u32 };
    Some((word, found.iter().map(shown).chain(name.is_empty().then(|| "../".to_owned())).collect()))
}

fn takes(model: &Path, properties: Language) -> bool {
    Language::of_path(model).is_some_and(|it| {
        it.property_language().or((it == Language::Jani).then_some(Language::PrismProperties))
            == Some(properties)
    })
}

/// Without the hidden ones.
fn entries(files: &dyn Files, folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    files.paths_in(folder).into_iter().filter(|it| !is_hidden(it))
}

/// A path as it is written in a file of this folder.
fn relative(path: &Path, folder: &Path) -> String {
    let common = path.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    if common == 0 {
        return path.display().to_string();
    }
    let up = folder.components().skip(common).map(|_| Component::ParentDir);
    let parts: Vec<_> =
        up.chain(path.components().skip(common)).map(|it| it.as_os_str().to_string_lossy()).collect();
    parts.join("/")
}
