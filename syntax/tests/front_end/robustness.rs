//! No text may make a front end panic or hang.

use paramata_syntax::limits::STACK_BYTES;
use paramata_syntax::{Code, Language};

use crate::compile;

const PRISM: &str = r#"// @const N = 2 // é
mdp const N; const double p; // @param p in [0,1]
formula f = x>0 ? min(x,N) : -1; label "l" = !(f=1) => b; global g : bool init true;
module m x : [0..N] init 0; b : bool; [go] x<N & g -> [0,p] : (x'=x+1) & (b'=true) + 1-p : true; endmodule
module n = m [x=y, b=c] endmodule rewards "r" [go] true : 1; endrewards system m |[go]| n / {go} endsystem
// @check "a": filter(max, R{"r"}min=? [ F<=N "l" {b} ], P>0.5 [ X b U c ])
"#;
const PIMC: &str = "# @const q = 1\nType: pIMC\nNodes: 2\nParameters: 2\np\nq\nLabels:\n0 : \"é\"\n1 :\nEdges:\n0->1 | (- 1 p) ; q\n1->1 | 1";

#[track_caller]
fn codes(language: Language, text: &str) -> Vec<Code> {
    let (model, checks) = compile(language, text);
    let diagnostics = model.facts.diagnostics.iter().chain(&checks.facts.diagnostics);
    let in_bounds =
        |it: &&paramata_syntax::Diagnostic| assert!(text.get(it.span.range()).is_some(), "{it:?} in {text}");
    diagnostics.inspect(in_bounds).map(|diagnostic| diagnostic.code).collect()
}

#[test]
fn prefixes_and_random_edits_are_survived() {
    let mut random = fastrand::Rng::with_seed(5);
    for (language, text) in [
        (Language::Prism, PRISM),
        (Language::Pimc, PIMC),
        (Language::Rts, crate::pat::SAMPLE),
        (Language::Ptgts, crate::graphs::SAMPLE),
    ] {
        let places: Vec<usize> = text.char_indices().map(|(place, _)| place).collect();
        places.iter().for_each(|end| drop(codes(language, &text[..*end])));
        let mut noticed = 0;
        for _ in 0..1500 {
            let mut stretch = || {
                let first = random.usize(..places.len());
                places[first]..places[(first + random.usize(..12)).min(places.len() - 1)]
            };
            let (mut edited, (from, to)) = (text.to_owned(), (stretch(), stretch()));
            edited.replace_range(to, &text[from]);
            noticed += usize::from(!codes(language, &edited).is_empty());
        }
        assert!(noticed > 750, "only {noticed} of the edits were noticed");
    }
}

#[test]
fn deep_or_explosive_input_meets_a_limit() {
    let work = || {
        let limited = |language, text: String| {
            assert!(codes(language, &text).contains(&Code::LimitExceeded), "{}", &text[..60])
        };
        let many = |text: &str| text.repeat(20_000);
        let chain = |count: usize, link: fn(usize) -> String| (0..count).map(link).collect::<String>();
        limited(Language::Prism, format!("formula f = {}1{};", many("("), many(")")));
        limited(Language::Prism, format!("formula f = {}1;", many("-")));
        limited(
            Language::Ptgts,
            format!("node T; invariant {}true{};", many("exists { t : T where "), many("}")),
        );
        limited(Language::Ptgts, format!("node T {{ x : int; }} init t : T {{ x = {}1 }};", many("-")));
        limited(Language::Prism, format!("formula f = {}1;", many("1+")));
        limited(Language::Prism, format!("formula f = {}1;", many("true?1:")));
        limited(Language::Prism, format!("// @check E [ {}true ]", many("X ")));
        limited(Language::Prism, format!("module a endmodule system a{} endsystem", many("/{b}")));
        limited(
            Language::Prism,
            chain(20_000, |i| format!("formula f{i} = f{};", i + 1)) + "formula f20000 = 1;",
        );
        limited(
            Language::Prism,
            chain(60, |i| format!("formula f{} = f{i} + f{i};", i + 1)) + "global f0 : [0..1];",
        );
        limited(
            Language::Prism,
            chain(60, |i| format!("const double f{} = f{i} * f{i};", i + 1)) + "const double f0 = 0.3;",
        );
        limited(
            Language::Pimc,
            format!("Type: pIMC\nLabels:\n0 :\nEdges:\n0->0 | {}1{}", many("(- "), many(")")),
        );
        assert_eq!(
            codes(Language::Prism, &format!("global x : bool; label \"wide\" = {}x;", many("!x & x | "))),
            []
        );
        assert_eq!(
            codes(Language::Prism, &format!("global x : [0..1]; formula deep = {}x;", "x+".repeat(3000))),
            []
        );
    };
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work).unwrap().join().unwrap();
}

#[test]
fn deep_or_explosive_processes_meet_a_limit() {
    let work = || {
        let many = |text: &str| text.repeat(5_000);
        let chain = |count: usize, link: fn(usize) -> String| (0..count).map(link).collect::<String>();
        for text in [
            format!("P = {}Skip{};", many("("), many(")")),
            format!("P = {}", many(&"(".repeat(100))),
            format!("P = {}Skip;", many("a -> ")),
            format!("P = {}Skip;", many("Skip; ")),
            format!("P = {}{};", many("{"), many("}") + " -> Skip"),
            format!("var x = {}1;", many("1+")),
            format!("P = Skip \\ {{a.{}1}};", many("- ")),
            chain(60, |i| format!("#define f{} f{i} + f{i};", i + 1)) + "var f0;",
            chain(300, |i| format!("#define f{i} f{};", i + 1)) + "var f300;",
            "var a[100000][100000];".to_owned(),
            "var a = [0..2000000000];".to_owned(),
            "P = [&& i:{0..99999}; j:{0..99999} @ true] Skip;".to_owned(),
        ] {
            assert_eq!(codes(Language::Csp, &text), [Code::LimitExceeded], "{text:.60}");
        }
        for text in [
            format!("var x; P = {}[{}x] Skip;", many("a -> P [] "), many("!x && x || ")),
            format!("P = {}Skip;", "a -> ".repeat(3000)),
            chain(5_000, |i| format!("#define f{} f{i} + 1; P{i} = P{};", i + 1, i + 1))
                + "P5000 = Skip; enum {f0};",
        ] {
            assert_eq!(codes(Language::Csp, &text), [], "{text:.60}");
        }
        // An error deep inside is not read again for each operator around it.
        for opening in ["Skip ||| Skip [] (", "[1 + 2 * (", "{if (1) if (1) ; else {", "if (1) {Skip} else {"]
        {
            assert_eq!(codes(Language::Csp, &format!("P = {} @", opening.repeat(60))), [Code::SyntaxError]);
        }
    };
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work).unwrap().join().unwrap();
}

#[test]
fn the_checks_of_the_fuzzer_hold_of_its_seeds_and_of_any_findings() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let read = |entry: std::io::Result<std::fs::DirEntry>| {
        let path = entry.unwrap().path();
        println!("{}", path.display());
        (std::fs::read_to_string(&path).unwrap(), path)
    };
    for (text, path) in std::fs::read_dir(root.join("examples")).unwrap().map(read) {
        crate::checks::check(&format!("{}\n{text}", path.extension().unwrap().display()));
    }
    for (input, _) in std::fs::read_dir(root.join("tests/fuzz/findings")).into_iter().flatten().map(read) {
        crate::checks::check(&input);
    }
}
