//! A text that was reached by edits compiles as it does when it is new.

use paramata_syntax::db::{self, Database, SourceFile};
use paramata_syntax::{Bindings, CompiledModel, Language};
use salsa::Setter;

use crate::compile;

const COMMANDS: &str = "pta const N = 2; const double p; const d; const k = 1;
formula f = x>0 ? min(x,N) : k; formula late = c>=d; global g : [0..N];
module m x : [0..N]; b : bool; c : clock;
  [go] x<N & c<=d -> [0,p] : (x'=x+1) & (b'=true) + 1-p : true;
  [] f=1 & late -> (g'=max(f,k)) & (c'=0);
  [] b -> 0.5 : (x'=0) + 0.5 : (b'=!b);
  [stop] x=k -> p : true + 1-p : (x'=N);
endmodule
module n = m [x=y, b=e, c=z] endmodule
module o w : [0..k]; [go] w<x -> (w'=k); [] true -> true; endmodule
// @const k = 1
";

const AUTOMATA: &str = "var x, y : clock; p : parameter; n : int; a : int array(2); N = 1 : int;
fn f(i : int) : int begin return i + 1 end
automaton A actions: go, halt;
loc l0: invariant x <= 2 p stop {y} when f(n) < 3 & x >= 1 sync go do {x := 0; n := n + 1} goto l1;
  forall i in [0, N]: when a[i] = 0 do {for j from 0 to 1 do a[j] := i done} goto l0;
urgent loc l1: invariant True when n in [0, 2] sync halt do {var k : int = 2; if k > n then n := k end} goto l2;
  when True do {} goto l0;
accepting loc l2: invariant y <= 3
loc l3: invariant n > 0 when False goto l3;
end
init := { discrete = loc[A] := l0, n := 0, a := [0, 0]; continuous = x = 0 & y = 0 & p >= 0; } end
";

const PROCESSES: &str = "var x = 0; var a[2]; channel c 1; parameter d; #define twice(v) v + v;
P(i) = [x < 2] go.i{x = call(twice, x); var k = a[0];} -> Wait[d]; Q();
Q() = c!x -> P(0) [] c?[v > 0]v -> Skip; R;
R = (||| i:{0..1} @ e.i -> Skip) timeout[2] if (x == 1) { Stop } else { Q } \\ {go.0};
S = case { x == 0 : R default : tau{} -> S };
#assert P(1) deadlockfree;
T = S within[1] || R;
";

/// All that is known of a model, with the place of each part.
fn shown(compiled: &CompiledModel) -> String {
    let CompiledModel { facts, model, obstacle, formalism, .. } = compiled;
    let shown = format!("{:?}", (facts, model, obstacle, formalism));
    let numbers = shown.split("Origin(").skip(1).map(|rest| rest.split_once(')').unwrap().0.parse().unwrap());
    let origins = 0..=numbers.fold(1000, u32::max);
    let places: Vec<_> = origins.map(|it| compiled.span_of(paramata_model::Origin(it))).collect();
    format!("{shown} {places:?}")
}

#[test]
fn random_edits_leave_the_result_equal_to_a_fresh_one() {
    let mut random = fastrand::Rng::with_seed(9);
    for (language, original, edits) in [
        (Language::Prism, COMMANDS, 2500),
        (Language::Prism, include_str!("../../../examples/root-contention.prism"), 200),
        (Language::Imitator, AUTOMATA, 1500),
        (Language::Rts, PROCESSES, 1500),
        (Language::Pimc, include_str!("../../../examples/weather.pimc"), 100),
        (Language::Rts, include_str!("../../../examples/fischer.rts"), 100),
        (Language::Ptgts, include_str!("../../../examples/gossip.ptgts"), 100),
        (Language::Imitator, include_str!("../../../examples/watchdog.imi"), 100),
    ] {
        let (mut db, mut text, mut valid) = (Database::default(), original.to_owned(), 0);
        let file = SourceFile::new(&db, language, original.into());
        for edit in 0..edits {
            let mut stretch = |text: &str| {
                let (start, length) = (random.usize(..text.len()), [0, 1, 1, 2, 8, 40][random.usize(..6)]);
                text.floor_char_boundary(start)..text.floor_char_boundary(start + length)
            };
            match edit % 4 {
                0 => text = original.to_owned(),
                _ => text.replace_range(stretch(&text), &original[stretch(original)]),
            }
            file.set_text(&mut db).to(text.as_str().into());
            let edited = db::compile_model(&db, file, Bindings::default());
            assert_eq!(shown(&edited), shown(&compile(language, &text).0), "in\n{text}");
            valid += usize::from(edited.obstacle.is_none());
        }
        assert!(valid >= edits / 4, "only {valid} texts were valid");
    }
}
