//! Text pasted from a paper is told what it holds, and one fix mends its line.

use paramata_syntax::Language::{self, *};

use crate::compile;

fn diagnostics(language: Language, text: &str) -> Vec<paramata_syntax::Diagnostic> {
    let (model, checks) = compile(language, text);
    crate::portable(&[&model.facts.diagnostics[..], &checks.facts.diagnostics].concat())
}

fn around(language: Language, part: &str) -> String {
    match language {
        Prism => format!(
            "const double p; // “≤” 0,5\nmodule m x : [0..3];\n{part}\nendmodule\nlabel \"a≤b\" = true;"
        ),
        Rts => format!("var x = 0; /* ≤ */\n{part}\n#assert P deadlockfree;"),
        Pimc => format!("Type: pIMC\nLabels:\n0 : x ≤ 0,5\nEdges:\n{part}"),
        Imitator => format!(
            "var x : clock; (* ≤ *)\nautomaton A loc l: invariant True\n{part}\nend\n\
             init := {{ discrete = loc[A] := l; continuous = x = 0; }}"
        ),
        _ => part.to_owned(),
    }
}

#[test]
fn look_alikes_and_decimal_commas_are_named_and_mended() {
    for (language, part, message) in [
        (Prism, "[] x≤2 ∧ x≠1 → (x’=1);", "`≤` is the less-than-or-equal sign (U+2264); write `<=`"),
        (Prism, "\u{a0} [] x=0 -> true;", "this is a non-breaking space (U+00A0); write a plain space"),
        (Prism, "[] x=0\u{200b} -> true;", "this is a character of zero width (U+200B); remove it"),
        (Prism, "[] x=0 -> true；", "`；` is a full-width character (U+FF1B); write `;`"),
        (Prism, "[] ﬂoor(1)=0 -> true;", "`ﬂ` is a ligature (U+FB02); write `fl`"),
        (Prism, "// @check E [ F “init\" ]", "`“` is a curly quotation mark (U+201C); write `\"`"),
        (Prism, "[] x=0 -> 0,25 : true + [0,1] : true;", "`0,25` has a decimal comma; write `0.25`"),
        (Prism, "[] x=0 -> [0,3, 0,5] : true + [0,1,0,9] : true;", "`0,3` has a decimal comma; write `0.3`"),
        (Prism, "// @const p = 0,5", "`0,5` has a decimal comma; write `0.5`"),
        (Prism, "// @param p in [0, 1e−0]", "`−` is a typographic minus sign (U+2212); write `-`"),
        (Pimc, "0->0 | 0,5 ; 1", "`0,5` has a decimal comma; write `0.5`"),
        (Rts, "P = [x==0 ∧ ¬(x>1)] a → P □ Stop;", "`∧` is the sign for logical and (U+2227); write `&&`"),
        (Imitator, "when x ≥ 1 goto l;", "`≥` is the greater-than-or-equal sign (U+2265); write `>=`"),
        (Imitator, "when x >= 1,5 goto l;", "`1,5` has a decimal comma; write `1.5`"),
        (Jani, "{“type”: 1}", "`“` is a curly quotation mark (U+201C); write `\"`"),
    ] {
        let mut text = around(language, part);
        let found = diagnostics(language, &text);
        assert_eq!(found.iter().map(|it| &it.message).collect::<Vec<_>>(), [message], "{part}");
        found[0]
            .fix
            .as_ref()
            .unwrap()
            .edits
            .iter()
            .rev()
            .for_each(|(span, new)| text.replace_range(span.range(), new));
        assert!(language == Jani || diagnostics(language, &text).is_empty(), "{text}");
    }
}

#[test]
fn other_errors_are_left_as_they_are() {
    for part in ["[] x=min(0,5) -> [0,1] true;", "[] x= -> true; // ≤ 0,5", "[] x=0 -> [0,1,] : true;"] {
        let found = diagnostics(Prism, &around(Prism, part));
        assert!(found.len() == 1 && found[0].message.starts_with("expected"), "{found:?}");
    }
}
