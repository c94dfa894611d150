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

/// All that is known of a model, with the place of each part.
fn shown(compiled: &CompiledModel) -> String {
    let CompiledModel { facts, model, obstacle, formalism, .. } = compiled;
    let mut origins = Vec::new();
    for command in model.commands() {
        origins.extend([command.origin, command.guard_origin]);
        for branch in &command.branches {
            origins.extend(
                branch.assignments.iter().chain(&branch.resets).map(|it| it.origin).chain([branch.origin]),
            );
        }
    }
    let places: Vec<_> = origins.into_iter().map(|it| compiled.span_of(it)).collect();
    format!("{:?}", (facts, model, obstacle, formalism, places))
}

#[test]
fn random_edits_leave_the_result_equal_to_a_fresh_one() {
    let mut random = fastrand::Rng::with_seed(9);
    for (language, original, edits) in [
        (Language::Prism, COMMANDS, 2500),
        (Language::Prism, include_str!("../../../examples/root-contention.prism"), 200),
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
