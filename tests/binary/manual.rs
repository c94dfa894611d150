//! The docs and examples say what the program does.

use std::process::Command;

use paramata_syntax::{Code, Language};

use crate::{BINARY, Folder, root};

fn page(name: &str) -> String {
    std::fs::read_to_string(root().join(name)).unwrap()
}

/// Each page of the manual, by its path.
fn pages() -> Vec<(String, String)> {
    let names = std::fs::read_dir(root().join("docs")).unwrap().map(|it| it.unwrap().file_name());
    let paths = names.map(|name| format!("docs/{}", name.display())).chain(["README.md".to_owned()]);
    paths.filter(|path| path.ends_with(".md")).map(|path| (path.clone(), page(&path))).collect()
}

fn check(arguments: &[&str]) -> (Option<i32>, String) {
    let output = Command::new(BINARY).arg("check").args(arguments).current_dir(root()).output().unwrap();
    (output.status.code(), String::from_utf8(output.stdout).unwrap())
}

#[test]
fn the_readme_shows_what_its_first_command_prints() {
    let readme = page("README.md");
    let path = readme.split("-- check ").nth(1).unwrap().split_whitespace().next().unwrap();
    let (_, printed) = check(&[path]);
    let shown = readme.split("```text\n").nth(1).unwrap().split("```").next().unwrap();
    shown.lines().for_each(|line| assert!(printed.contains(line), "`{line}` is not in\n{printed}"));
}

#[test]
fn every_example_is_answered_in_full_without_an_error() {
    let (status, printed) = check(&["examples"]);
    assert_eq!(status, Some(0), "{printed}");
    assert!(!printed.contains("not analysed") && !printed.contains(": ≈"), "{printed}");
}

#[test]
fn the_table_of_diagnostics_is_that_of_the_code() {
    let row = |code: &Code| {
        format!("| `{}` | {} | {} |\n", code.name(), code.usual_severity().name(), code.meaning())
    };
    let (reference, heading) =
        (page("docs/diagnostics.md"), "| Code | Severity | When |\n| --- | --- | --- |\n");
    let (before, rest) = reference.split_once(heading).unwrap();
    let after = rest.split_once("\n\n").unwrap().1;
    let fresh = format!("{before}{heading}{}\n{after}", Code::ALL.iter().map(row).collect::<String>());
    if std::env::var_os("PARAMATA_UPDATE").is_some() {
        std::fs::write(root().join("docs/diagnostics.md"), &fresh).unwrap();
    }
    assert!(page("docs/diagnostics.md") == fresh, "run this test with PARAMATA_UPDATE=1");
}

/// A block whose language is a file extension is a whole model, and `‹…›` in it is a hint.
#[test]
fn the_models_in_the_manual_have_no_error_and_the_hints_that_it_shows() {
    let mut count = 0;
    for (path, text) in pages() {
        for (extension, block) in text.split("```").skip(1).step_by(2).filter_map(|it| it.split_once('\n')) {
            let name = format!("m.{extension}");
            if Language::of_path(name.as_ref()).is_none() {
                continue;
            }
            let model: Vec<&str> = block.lines().map(|line| line.split("  ‹").next().unwrap()).collect();
            let output = Folder::with(&[(&name, &model.join("\n"))]).run(&[&name]);
            let printed = String::from_utf8(output.stdout).unwrap();
            assert!(output.status.success() && !printed.contains("not analysed"), "{path}: {printed}");
            for line in block.lines().filter(|line| line.contains('‹')) {
                assert!(printed.contains(line), "{path}: `{line}` is not in\n{printed}");
            }
            count += 1;
        }
    }
    assert!(count >= 5, "only {count} models");
}

#[test]
#[cfg(unix)]
fn the_commands_in_the_manual_succeed() {
    let (folder, mut count) = (Folder::with(&[]), 0);
    std::os::unix::fs::symlink(root().join("examples"), folder.0.path().join("examples")).unwrap();
    for (path, text) in pages() {
        let text = text.replace("\\\n", "");
        let commands = text.lines().filter_map(|line| line.strip_prefix("    paramata "));
        // A synopsis has its meaning beside it, and Graphviz may not be installed.
        for arguments in commands.filter(|it| !it.contains("  ") || it.contains("examples/")) {
            let script = format!("\"$0\" {}", arguments.split(" | dot").next().unwrap());
            let output = Command::new("sh")
                .args(["-c", &script, BINARY])
                .current_dir(folder.0.path())
                .output()
                .unwrap();
            assert!(output.status.success(), "{path}: {arguments}: {output:?}");
            count += 1;
        }
    }
    assert!(count >= 9, "only {count} commands");
}

#[test]
fn every_link_in_the_manual_leads_somewhere() {
    let anchor = |line: &str| {
        let words = line.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.replace(|it: char| !it.is_alphanumeric() && it != '-', "")
    };
    for (path, text) in pages() {
        let prose: String = text.split('`').step_by(2).collect();
        for link in prose.split("](").skip(1).map(|rest| rest.split(')').next().unwrap()) {
            let (file, section) = link.split_once('#').unwrap_or((link, ""));
            let target =
                if file.is_empty() { root().join(&path) } else { root().join(&path).with_file_name(file) };
            let content = std::fs::read(target).unwrap_or_else(|_| panic!("{path}: {link}"));
            let content = String::from_utf8_lossy(&content);
            let mut headings = content.lines().filter(|line| line.starts_with('#'));
            assert!(section.is_empty() || headings.any(|it| anchor(it) == section), "{path}: {link}");
        }
    }
}
