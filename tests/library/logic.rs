//! Every language's properties reach the engine whole, which answers them or says what kind they are.

use serde_json::json;

use crate::Folder;
use crate::common::models::{WINDOW, model};

#[test]
fn imitators_properties_are_answered_or_named() {
    let text = model("", &format!("actions: a, b; {}", WINDOW.replace(" & q <= 5", "")), "");
    let text =
        text.replace("goto goal;", "goto goal; when False sync a goto goal; when False sync b goto goal;");
    let folder = Folder::with(&[("m.imi", &text)]);
    for (property, expected) in [
        ("#synth E (A is in start) U (accepting)", "p >= 2"),
        ("#synth E (False) U (accepting)", "false"),
        ("#synth E (True) U_[0, 2) (accepting)", "false"),
        ("#synth A (A is in start) W (False)", "p < 2"),
        ("#synth Valid", "true"),
        ("#synth A (True) U (accepting)", "only reachability and invariants"),
        ("#synth EF_(0, 3] (accepting)", "only reachability and invariants"),
        ("#synth CycleThrough(accepting, True)", "only reachability and invariants"),
        ("#synth EFtmin(accepting)", "the best time"),
        ("#synth PRP(accepting, p = 1)", "variant of the inverse method"),
        ("#synth pattern(everytime a then b has happened once before)", "observer patterns"),
        ("#synth Win(accepting)", "games are not solved; use IMITATOR"),
        ("#exemplify EF(accepting)", "example runs"),
    ] {
        let answer = folder.answers(&["m.imi", "--property", property]);
        let answer = answer[0].as_str().unwrap();
        assert!(
            answer == expected || expected.len() > 10 && answer.contains(expected),
            "{property}: {answer}"
        );
    }
}

#[test]
fn pats_formulas_are_read() {
    let text = "var x; channel c 1; #define low x < 2; #define even x % 2 == 0;
        P = up{x = (x + 1) % 3;} -> c!x -> c?y -> P;";
    let folder = Folder::with(&[("m.csp", text)]);
    let ask = |question: &str| folder.answers(&["m.csp", "--property", question])[0].clone();
    for (formula, holds) in [
        ("[] low", false),
        ("G (low || even)", true),
        ("!<> (!low && !even)", true),
        ("[] (!low -> even)", true),
    ] {
        assert_eq!(ask(&format!("P |= {formula}")), json!(holds), "{formula}");
    }
    for (question, reason) in [
        ("P |= <> low", "only reachability and invariants"),
        ("P |= [] (up -> X c!1)", "LTL is not computed; use PAT"),
        ("P |= [] !\"c?2\"", "LTL is not computed"),
        ("P |= [] (low && even || low)", "add parentheses"),
        ("P |= [] (x == 1)", "not read as a formula"),
        ("P refines <FD> P", "refinement"),
        ("P reaches low with max(x)", "the best time or value"),
    ] {
        assert!(ask(question).as_str().unwrap().contains(reason), "{question}: {}", ask(question));
    }
}

#[test]
fn processes_have_the_same_answers_with_and_without_zones() {
    let mut random = fastrand::Rng::with_seed(7);
    let mut seen = std::collections::BTreeSet::new();
    for _ in 0..40 {
        let mut process = |name: &str| {
            let mut step = || {
                let event = ["a", "b", "i{x = (x + 1) % 4;}", "j{x = x / 2;}"][random.usize(..4)];
                format!(
                    "[x != {}] {event} -> {}",
                    random.u8(..5),
                    [name, name, "Skip", "Stop"][random.usize(..4)]
                )
            };
            format!("{name} = ({}) [] ({});\n", step(), step())
        };
        let text = format!(
            "var x; #define top x == 3;\n{}{}S = P || Q;\n#assert S deadlockfree;\n#assert S reaches top;\n",
            process("P"),
            process("Q")
        );
        // A timed operator anywhere in the text makes the system a timed one.
        let folder = Folder::with(&[("plain.rts", &text), ("timed.rts", &format!("{text}Idle = Wait[1];"))]);
        let plain = folder.answers(&["plain.rts"]);
        assert_eq!(plain, folder.answers(&["timed.rts"]), "{text}");
        seen.insert(plain.to_string());
    }
    assert!(seen.len() >= 3, "{seen:?}");
}

#[test]
fn a_goal_among_endless_processes_is_found_without_waiting_for_the_budget() {
    let text = "var x; #define far x == 2000; P = up{x++;} -> P; #assert P reaches far;";
    assert_eq!(
        Folder::with(&[("m.csp", text)]).answers(&["m.csp", "--timeout", "3600", "--memory", "8"]),
        json!([true])
    );
}
