//! No command loses a file or steers a terminal.

use std::process::{Command, Stdio};

use serde_json::Value;

use crate::{BINARY, Folder, example};

fn folder() -> Folder {
    Folder::with(&[
        ("m.prism", &example("retransmission.prism")),
        ("m.props", "P>0 [ F true ]\n"),
        ("n.pctl", ""),
    ])
}

#[test]
fn no_output_replaces_a_file_that_was_read_or_one_in_another_language() {
    let folder = folder();
    std::fs::hard_link(folder.0.path().join("m.prism"), folder.0.path().join("link.svg")).unwrap();
    for target in ["m.prism", "./m.props", "n.pctl", "link.svg"] {
        for command in [&["plot"][..], &["export", "--to", "prism"]] {
            let (before, output) =
                (folder.read(target), folder.output(&[command, &["m.prism", "-o", target]].concat()));
            assert!(String::from_utf8_lossy(&output.stderr).ends_with("name another file\n"), "{output:?}");
            assert_eq!((output.status.code(), folder.read(target)), (Some(2), before));
        }
    }
    for _ in 0..2 {
        assert_eq!(folder.command(&["export", "--to", "prism", "m.prism", "-o", "out.prism"]).0, 0);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_write_that_fails_leaves_the_old_file_and_no_other() {
    let folder = folder();
    folder.write("out.jani", b"old");
    let script = format!("trap '' XFSZ; ulimit -f 1; exec '{BINARY}' export m.prism --to jani -o out.jani");
    let output = Command::new("sh").args(["-c", &script]).current_dir(folder.0.path()).output().unwrap();
    assert_eq!((output.status.code(), &*folder.read("out.jani")), (Some(2), "old"));
    assert_eq!(std::fs::read_dir(folder.0.path()).unwrap().count(), 4);
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_standard_error_changes_no_exit_status() {
    let full = Stdio::from(std::fs::File::options().write(true).open("/dev/full").unwrap());
    assert_eq!(
        Command::new(BINARY).args(["check", "no.prism"]).stderr(full).status().unwrap().code(),
        Some(2)
    );
}

#[test]
#[cfg(unix)]
fn control_characters_never_reach_the_terminal() {
    let name = "a\u{1b}[2J.prism";
    let folder = Folder::with(&[(name, "label \"\u{9b}2J\" =   \"\u{1b}c\";\nformula f = nope;")]);
    for arguments in [
        &["check", name][..],
        &["check", name, "--format", "json"],
        &["fmt", "--check", name],
        &["plot", name, "-o", name],
        &["check", "\u{1b}.pm"],
    ] {
        let output = folder.output(arguments);
        let shown = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(!shown.is_empty() && !shown.contains(['\u{1b}', '\u{9b}']), "{shown:?}");
    }
    assert!(folder.json(&[name])[0]["diagnostics"].to_string().contains('\u{9b}'));
}

#[test]
fn a_constant_takes_one_value() {
    let run = |values: &[&str]| folder().command(&[&["check", "m.prism", "--const"], values].concat()).0;
    assert_eq!(
        [
            run(&["loss=0.1,loss=0.2"]),
            run(&["loss=0.1", "--const", "loss=0.2"]),
            run(&["loss=0.1,loss=1/10"])
        ],
        [2, 2, 0]
    );
}

#[test]
#[cfg(unix)]
fn sarif_doubles_braces_and_escapes_a_colon() {
    let folder = Folder::with(&[("a:b.prism", "const N = {;")]);
    let document: Value =
        serde_json::from_str(&folder.command(&["check", "a:b.prism", "--format", "sarif"]).1).unwrap();
    let result = &document["runs"][0]["results"][0];
    assert_eq!(result["message"]["text"], "expected an expression, found `{{`");
    assert_eq!(result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"], "a%3Ab.prism");
}
