//! Models that are both checked and edited.

/// A job arrives every 2 units of time or later, and is served when it is `age` old.
pub fn jobs(age: &str) -> String {
    format!(
        "node Source {{ c : clock; }} node Job {{ age : clock; }} init s : Source;
        rule arrive {{ match s : Source; where s.c >= 2; branch b {{ create j : Job; reset s.c; }} }}
        rule serve {{ match j : Job; where j.age >= {age}; branch b {{ delete j; }} }}
        invariant forall {{ j : Job then j.age <= {age} }};\n"
    )
}

/// A walk of this many steps, with a label for its end.
pub fn walk(steps: u32) -> String {
    format!(
        "dtmc\nmodule m\n  s : [0..{steps}];\n  [] s<{steps} -> (s'=s+1);\n  [] s={steps} -> true;\nendmodule\n\
         label \"end\" = s={steps};\nrewards true : 1; endrewards\n"
    )
}

pub const LENGTH: &str = "R=? [ F \"end\" ]\n";

pub const OTHER: &str = "dtmc\nmodule m\n  t : bool;\n  [] true -> (t'=true);\nendmodule\n";

/// A model whose automaton `A` starts in `start`.
pub fn model(functions: &str, automata: &str, more_init: &str) -> String {
    format!(
        "var x, y : clock; p, q : parameter; i : int; s : int stack; {functions}\nautomaton A {automata}\nend\n\
         init := {{ discrete = loc[A] := start, i := 0, s := stack(), {more_init};\n\
         continuous = x = 0 & y = 0 & p >= 0 & q >= 0; }}\n"
    )
}

pub const WINDOW: &str =
    "loc start: invariant x <= p when x >= 2 & q <= 5 goto goal; accepting loc goal: invariant True";
