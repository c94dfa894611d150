//! What an edit makes the pipeline do again.

use std::sync::{Arc, Mutex};

use paramata_engine::model::Budget;
use paramata_syntax::Language;
use paramata_syntax::db::Database;

use super::*;
use crate::files::Memory;
use crate::source::Source;
use crate::workspace::{File, Workspace};

const MODEL: &str =
    "dtmc const double p;\nmodule m x : [0..1]; [] x=0 -> [0.3,p] : (x'=1) + [0,0.5] : true; endmodule\n";

struct Editor {
    workspace: Workspace,
    queries_run: Arc<Mutex<Vec<String>>>,
}

impl Editor {
    fn new() -> Editor {
        let queries_run = Arc::new(Mutex::new(Vec::new()));
        let log = queries_run.clone();
        let mut workspace = Workspace::new(Arc::new(Memory::default()));
        workspace.db = Database::observed(move |query| log.lock().unwrap().push(query));
        Editor { workspace, queries_run }
    }

    fn write(&mut self, name: &str, text: &str) -> File {
        let path = std::path::Path::new("no-such-folder").join(name);
        self.workspace.set(Source::new(path.clone(), Language::of_path(&path).unwrap(), text.into()))
    }

    /// The subjects of these files, and the names of the queries that getting them ran.
    fn look_at(&mut self, files: &[&File]) -> (Vec<Subject>, Vec<String>) {
        let subjects = files.iter().map(|file| Subject::of_file(&mut self.workspace, file)).collect();
        let mut names: Vec<String> = self
            .queries_run
            .lock()
            .unwrap()
            .drain(..)
            .map(|it| it.split('(').next().unwrap().to_owned())
            .collect();
        names.sort();
        (subjects, names)
    }
}

fn solve(subject: &Subject) -> Results {
    let (mut worker, mut results) = (Worker::new(subject.explorable().unwrap()), Results::default());
    subject
        .tasks()
        .iter()
        .for_each(|task| results.record(worker.perform(task, Default::default(), &Budget::unlimited())));
    results
}

#[test]
fn an_edit_to_a_comment_reruns_no_analysis() {
    let mut editor = Editor::new();
    let text = format!("{MODEL}// @check E [ F x=1 ]");
    let file = editor.write("m.prism", &text);
    let (before, ran) = editor.look_at(&[&file]);
    assert!(ran.contains(&"inspection".to_owned()), "{ran:?}");
    let results = solve(&before[0]);

    let file = editor.write("m.prism", &format!("// A remark.\n\n{text}"));
    let (after, ran) = editor.look_at(&[&file]);
    assert_eq!(ran, ["compile_model", "compile_properties", "included_paths", "model", "parse", "unit"]);
    assert_eq!(after[0].explorable().unwrap().model(), before[0].explorable().unwrap().model());
    assert!(after[0].tasks().iter().all(|task| results.has(task)));
    let hint = &Report::new(&after[0], Some(&results)).hints[0];
    assert_eq!(
        (hint.source.place(hint.item.span.end).line, hint.item.text.as_str()),
        (2, "PIMC · consistent iff p >= 0.5")
    );

    let file = editor.write("m.prism", &text.replace("0.5", "0.6"));
    assert!(editor.look_at(&[&file]).1.contains(&"inspection".to_owned()));
}

#[test]
fn an_edit_to_one_file_reparses_no_other() {
    let mut editor = Editor::new();
    let (model, other) = (editor.write("m.prism", MODEL), editor.write("other.prism", MODEL));
    let properties = editor.write("m.pctl", "E [ F x=1 ]");
    editor.look_at(&[&model, &other, &properties]);

    let properties = editor.write("m.pctl", "E [ F x=0 ]");
    assert_eq!(
        editor.look_at(&[&model, &other, &properties]).1,
        ["compile_properties", "included_paths", "parse", "unit"]
    );

    let model = editor.write("m.prism", &MODEL.replace('x', "y"));
    let (subjects, ran) = editor.look_at(&[&model, &other, &properties]);
    assert_eq!(ran.iter().filter(|name| *name == "parse").count(), 1);
    assert_eq!(Report::new(&subjects[2], None).diagnostics[0].item.message, "unknown name `x`");

    let model = editor.write("m.prism", &MODEL.replace('x', "y"));
    assert!(editor.look_at(&[&model, &other, &properties]).1.is_empty());
}

#[test]
fn an_edit_to_one_property_leaves_only_that_one_to_do() {
    let mut editor = Editor::new();
    editor.write("m.prism", MODEL);
    let file = editor.write("m.pctl", "E [ F x=1 ]\nA [ G x=0 ]");
    let results = solve(&editor.look_at(&[&file]).0[0]);
    let file = editor.write("m.pctl", "E [ F x=1 ]\nA [ G x<2 ]");
    let tasks = editor.look_at(&[&file]).0[0].tasks();
    assert_eq!(tasks.iter().map(|task| results.has(task)).collect::<Vec<_>>(), [true, true, false]);
}
