//! The values of constants under which `paramata test` asks each property.
//!
//! A value that an option, an annotation or the settings give is kept. The constants that are still open take the
//! values that each expectation lists, and those that the `.args` files of the model and its properties record.

use std::collections::HashSet;

use paramata_syntax::{Bindings, ExpectedResult};

use crate::pipeline::{Asked, Subject, is_same};
use crate::recorded::runs_beside;

/// One exploration of a model.
pub struct Run {
    pub values: Bindings,
    /// Indices into the subject's properties: of the files, and of the properties with their files.
    pub files: Vec<usize>,
    pub asked: HashSet<(usize, usize)>,
}

/// The runs, and whether some recorded ones were left out. Without `asks_all` only expectations make a run.
pub fn runs(subject: &Subject, asks_all: bool) -> (Vec<Run>, bool) {
    let (mut runs, mut is_cut) = (Vec::<Run>::new(), false);
    let mut ask = |values: Bindings, file: usize, property: Option<usize>| {
        let index = runs.iter().position(|it| it.values == values).unwrap_or(runs.len());
        if index == runs.len() {
            runs.push(Run { values, files: Vec::new(), asked: HashSet::new() });
        }
        let Run { files, asked, .. } = &mut runs[index];
        files.extend((!files.contains(&file)).then_some(file));
        asked.extend(property.map(|it| (file, it)));
    };
    for (file, part) in subject.properties.iter().enumerate() {
        let (expected, properties) = (&part.compiled.facts.expected, 0..part.compiled.properties.len());
        let expects = |index: usize| asks_all || expected.iter().any(|it| it.property == index);
        // An expectation that belongs to no property shows only in the file's diagnostics.
        if part.compiled.facts.diagnostics.iter().any(|it| it.message.contains("`@expect`")) {
            ask(Bindings::default(), file, None);
        }
        let Ok(model) = &subject.model else {
            properties.filter(|it| expects(*it)).for_each(|it| ask(Bindings::default(), file, Some(it)));
            continue;
        };
        let any = Asked { subject, model, part, index: 0 };
        let (recorded, has_more) =
            runs_beside(&*subject.storage, &model.file.source.path, &part.file.source.path);
        is_cut |= has_more;
        let recorded: Vec<Bindings> = recorded.iter().filter_map(|it| open_part(any, it, true)).collect();
        let listed =
            |it: &ExpectedResult| open_part(any, &it.constants, false).filter(|_| any.is_for_model(it));
        let mut of_others: Vec<Bindings> = expected.iter().filter_map(listed).collect();
        of_others.retain(|it| *it != Bindings::default());
        for index in properties.filter(|it| expects(*it)) {
            let mut own: Vec<Bindings> =
                expected.iter().filter(|it| it.property == index).filter_map(listed).collect();
            own.extend((own.is_empty() && asks_all).then(Bindings::default));
            let span = part.compiled.properties[index].span;
            let missing = part.compiled.facts.missing.iter().filter(|it| it.property == Some(span));
            let needed: Vec<&String> =
                missing.map(|it| &it.name).chain(&model.compiled.missing_constants).collect();
            for values in own {
                let is_enough = needed.iter().all(|name| values.has(name));
                let donors = if recorded.is_empty() && !is_enough { &of_others } else { &recorded };
                let agrees = |it: &&Bindings| {
                    it.values().all(|(name, it)| values.value(name).is_none_or(|own| is_same(own, it)))
                };
                let mut points: Vec<Bindings> = donors.iter().filter(agrees).cloned().collect();
                points.extend(
                    points
                        .is_empty()
                        .then(|| donors.first().filter(|_| !is_enough).cloned().unwrap_or_default()),
                );
                points.into_iter().for_each(|point| ask(point.overridden_by(&values), file, Some(index)));
            }
        }
    }
    (runs, is_cut)
}

/// The values for constants that are still open. `None` if another value is fixed for one, unless `yields`.
fn open_part(asked: Asked<'_>, values: &Bindings, yields: bool) -> Option<Bindings> {
    let given = asked.given();
    let is_open = |name: &str| asked.is_undefined(name) && !given.has(name);
    let agrees = |(name, value)| is_open(name) || asked.constant(name).is_some_and(|it| is_same(&it, value));
    (yields || values.values().all(agrees)).then(|| values.filtered(is_open))
}
