//! Moving what is found about a model into the included files where it lies.

use std::collections::BTreeMap;
use std::sync::Arc;

use paramata_syntax::{Code, Diagnostic, Home, Span};

use super::{Located, ModelPart, Report};

impl Report {
    /// Until now, whatever is placed in the model's file has its spans in the model's unit.
    pub(super) fn place_in_included_files(&mut self, model: &ModelPart) {
        if model.files.len() == 1 {
            return;
        }
        let root = &model.file.source;
        for hint in self.hints.iter_mut().filter(|hint| Arc::ptr_eq(&hint.source, root)) {
            let (file, span) = model.locate(hint.item.span);
            (hint.source, hint.item.span) = (file.source.clone(), span);
        }
        for lens in self.lenses.iter_mut().filter(|lens| Arc::ptr_eq(&lens.source, root)) {
            let (file, span) = model.locate(lens.item.span);
            (lens.source, lens.item.span) = (file.source.clone(), span);
        }
        // The first error behind each `#include`, and the part that it is in.
        let mut first_errors = BTreeMap::<Span, (usize, Diagnostic)>::new();
        for Located { source, item } in &mut self.diagnostics {
            let is_in_model = Arc::ptr_eq(source, root);
            for related in item.related.iter_mut().filter(|it| is_in_model || it.home == Home::Model) {
                let (part, span) = model.unit.locate(related.span);
                (related.home, related.span) = (Home::Included(part), span);
            }
            if !is_in_model {
                continue;
            }
            let (part, span) = model.unit.locate(item.span);
            (*source, item.span) = (model.files[part].source.clone(), span);
            item.fix.take_if(|fix| fix.edits.iter().any(|(span, _)| model.unit.locate(*span).0 != part));
            let edits = item.fix.iter_mut().flat_map(|fix| &mut fix.edits);
            edits.for_each(|(span, _)| *span = model.unit.locate(*span).1);
            if let Some(path) = model.unit.parts[part].route.first().filter(|_| item.is_error()) {
                first_errors.entry(*path).or_insert_with(|| (part, item.clone()));
            }
        }
        for (path, (part, error)) in first_errors {
            let source = &model.files[part].source;
            let name = source.path.file_name().unwrap_or_default().display();
            let message =
                format!("`{name}` has an error on line {}", source.place(error.span.start).line + 1);
            let summary = error.message.lines().next().unwrap_or_default();
            let item = Diagnostic::new(Code::ErrorInInclude, path, message);
            let item = item.with_related(Home::Included(part), error.span, summary);
            self.diagnostics.push(Located { source: root.clone(), item });
        }
    }
}
