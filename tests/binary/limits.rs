//! Input past each limit is refused, under caps on memory and time that reading on would break.

use std::process::Command;

use serde_json::Value;

use crate::{BINARY, Folder, findings};

const MAX_ADDRESS_KIB: u32 = 1_000_000;
const MAX_CPU_SECONDS: u32 = 60;

const CHAIN: &str = "dtmc\nmodule m x : [0..1]; [] true -> true; endmodule\n";

#[track_caller]
fn capped(folder: &Folder, name: &str) -> Vec<String> {
    let script = format!("ulimit -v {MAX_ADDRESS_KIB} && ulimit -t {MAX_CPU_SECONDS} && exec \"$@\"");
    let arguments = ["-c", &script, "sh", BINARY, "check", "--static", "--format", "json", name];
    let output = Command::new("sh").args(arguments).current_dir(folder.0.path()).output().unwrap();
    let problem = String::from_utf8_lossy(&output.stderr);
    assert!(matches!(output.status.code(), Some(0 | 1)), "{name}: {} {problem}", output.status);
    findings(&serde_json::from_slice::<Value>(&output.stdout).unwrap()["files"][0])
}

fn assert_limited<const N: usize>(cases: [(&str, String); N]) {
    for (name, text) in cases {
        let found = capped(&Folder::with(&[(name, &text)]), name);
        assert!(found.iter().any(|it| it.starts_with("error limit-exceeded")), "{name}: {found:?}");
    }
}

fn automaton(invariant: &str, updates: &str) -> String {
    format!(
        "var x : clock; automaton a loc l: invariant {invariant} when True do {{ {updates} }} goto l; end
         init := {{ discrete = loc[a] := l; continuous = x = 0; }} end"
    )
}

fn numbered(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

#[test]
fn nesting() {
    let many = |text: &str| text.repeat(2_000_000 / text.len());
    assert_limited([
        ("brackets.prism", format!("{CHAIN}formula f = {}", many("("))),
        ("conditions.prism", format!("{CHAIN}formula f = {}", many("true?"))),
        ("system.prism", format!("{CHAIN}system {}", many("("))),
        ("operators.props", many("P>0 [ F ")),
        ("patterns.ptgts", format!("node T; invariant {}", many("exists { t : T where "))),
        ("terms.pimc", format!("Type: pIMC\nLabels:\n0 :\nEdges:\n0->0 | {}", many("(-"))),
        ("brackets.csp", format!("P = {}", many("("))),
        ("statements.csp", format!("P = a{{ {}", many("if (1) "))),
        ("branches.rts", format!("P = {}", many("if (true) {Skip} else "))),
        ("brackets.imi", automaton(&many("("), "")),
        ("branches.imi", automaton("True", &many("if True then "))),
        ("brackets.imiprop", format!("property := #synth EF{}", many("("))),
        ("lists.jani", many("[")),
    ]);
}

#[test]
fn expansion() {
    let commands = "[] x=0 -> (x'=1);\n".repeat(5_000);
    let copies = numbered(5_000, |n| format!("module m{n} = m [x=x{n}] endmodule\n"));
    let doublings = numbered(60, |n| format!("formula f{} = f{n} + f{n};\n", n + 1));
    assert_limited([
        ("copies.prism", format!("dtmc module m x : [0..1]; {commands} endmodule {copies}")),
        ("formulas.prism", format!("{CHAIN}formula f0 = x; {doublings}")),
        ("array.csp", "var a[100000][100000];".to_owned()),
        ("forall.imi", automaton("forall k in [0, 2000000000]: x <= k", "")),
    ]);
}

#[test]
fn sizes() {
    assert_limited([
        ("long.prism", " ".repeat(65 << 20)),
        ("digits.prism", format!("{CHAIN}const double d = 0.{};", "3".repeat(100_000))),
        ("power.prism", format!("{CHAIN}const double d = pow(1.1, 2000000000);")),
    ]);
    let folder = Folder::with(&[]);
    (0..1_100)
        .for_each(|n| folder.write(&format!("{n}.csp"), format!("#include \"{}.csp\";", n + 1).as_bytes()));
    assert!(capped(&folder, "0.csp").iter().any(|it| it.starts_with("error limit-exceeded")));
}

#[test]
fn what_is_just_within_the_limits_is_read() {
    let deep = |inner: &str| format!("{}{inner}{}", "(".repeat(3_900), ")".repeat(3_900));
    for (name, text) in [
        ("m.prism", format!("{CHAIN}label \"l\" = {};", deep("true"))),
        ("m.csp", format!("P = {};", deep("Skip"))),
        ("m.imi", automaton(&deep("x <= 1"), "")),
    ] {
        let found = capped(&Folder::with(&[(name, &text)]), name);
        assert!(!found.iter().any(|it| it.starts_with("error")), "{name}: {found:?}");
    }
}
