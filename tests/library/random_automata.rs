//! Random networks, written for IMITATOR and for PRISM, have the same answers. The two are different systems to the
//! engine, and the latter is checked against clock regions in the engine's own tests.

use std::fmt::Write;

use crate::entry;

const LOCATIONS: usize = 3;

/// The same two automata in both languages. They share an action and a variable, and have a clock each.
fn networks(random: &mut fastrand::Rng) -> [String; 2] {
    let mut imitator = "var x0, x1 : clock; p : parameter; n : int;\n".to_owned();
    let mut prism = "pta\n// @param p in [0, 4]\nconst int p;\n".to_owned();
    let bound = |random: &mut fastrand::Rng| ["p", "p", "1", "2", "3"][random.usize(..5)];
    for own in 0..2 {
        let (mut commands, mut invariants) = (String::new(), Vec::new());
        writeln!(imitator, "automaton A{own} actions: go;").unwrap();
        for source in 0..LOCATIONS {
            let invariant =
                if random.bool() { format!("x{own} <= {}", bound(random)) } else { format!("x{own} >= 0") };
            writeln!(imitator, "loc l{source}: invariant {invariant}").unwrap();
            invariants.push(format!("(s{own}={source} => {invariant})"));
            // IMITATOR ignores a declared action that no edge of an automaton has.
            for is_shared in [source == 0 || random.u8(..4) == 0, false] {
                let relation = ["<", "<=", "=", ">=", ">"][random.usize(..5)];
                let mut guard = format!("x{} {relation} {}", random.usize(..2), bound(random));
                if random.u8(..3) == 0 {
                    write!(guard, " & n = {}", random.usize(..2)).unwrap();
                }
                // A reset keeps the target's invariant true, on which the languages differ.
                let (target, flips) = (random.usize(..LOCATIONS), own == 0 && random.bool());
                let [sync, action] = if is_shared { ["sync go", "go"] } else { ["", ""] };
                let [flip, primed] = if flips { ["; n := 1 - n", " & (n'=1-n)"] } else { ["", ""] };
                writeln!(imitator, "when {guard} {sync} do {{x{own} := 0{flip}}} goto l{target};").unwrap();
                writeln!(
                    commands,
                    "[{action}] s{own}={source} & {guard} -> (s{own}'={target}) & (x{own}'=0){primed};"
                )
                .unwrap();
            }
        }
        imitator += "end\n";
        let (variable, invariant) = (if own == 0 { "n : [0..1];" } else { "" }, invariants.join(" & "));
        writeln!(prism, "module A{own} s{own} : [0..2]; x{own} : clock; {variable}").unwrap();
        writeln!(prism, "invariant {invariant} endinvariant\n{commands}endmodule").unwrap();
    }
    imitator += "init := { discrete = loc[A0] := l0, loc[A1] := l0, n := 0; continuous = x0 = 0 & x1 = 0 & p >= 0 & p <= 4; }\n\
                 (* @check #synth EF(loc[A0] = l2 & loc[A1] = l1) *)\n";
    [imitator, prism + "// @check E [ F s0=2 & s1=1 ]\n"]
}

#[test]
fn both_languages_give_the_same_constraint() {
    let mut telling = 0;
    for seed in 0..60 {
        let [imitator, prism] = networks(&mut fastrand::Rng::with_seed(seed));
        let entries = [("a.imi", &imitator), ("b.prism", &prism)]
            .map(|(name, text)| entry(name, text, &["--timeout", "0.5"]));
        let [ours, theirs] =
            [0, 1].map(|index| entries[index]["results"].as_array().unwrap().last().unwrap());
        assert!(
            ours["status"] != "unsupported" && theirs["status"] != "unsupported",
            "{ours} {theirs}\n{prism}"
        );
        if let (Some(ours), Some(theirs)) = (ours["constraint"].as_str(), theirs["constraint"].as_str()) {
            assert_eq!(ours, theirs, "seed {seed}\n{imitator}");
            telling += usize::from(ours.contains('p'));
        }
    }
    assert!(telling >= 3, "only {telling} answers depend on the parameter");
}
