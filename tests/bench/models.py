"""Families of models that grow with one number, and whose answers are known for every size."""

from dataclasses import dataclass, field

from measure import ROOT


@dataclass(frozen=True)
class Model:
    name: str
    text: str
    # The last result's value or constraint, or for a partition the one parameter's value up to which the bound holds.
    expected: float | str = ""
    options: dict[str, str] = field(default_factory=dict)


def long_text(lines: int) -> Model:
    """Independent modules of 50 lines, which together have too many states to explore."""
    parts = ["mdp", "const double p = 0.25;"]
    for module in range(lines // 50):
        s, n = f"s{module}", f"n{module}"
        parts += [f"module m{module}", f"  {s} : [0..46];", f"  {n} : [0..9];"]
        command = "  [] {0}={2} & {1}<9 -> p : ({0}'={3}) & ({1}'={1}+1) + 1-p : ({0}'={3});"
        parts += [*(command.format(s, n, step, step + 1) for step in range(46)), "endmodule"]
    return Model("long.prism", "\n".join(parts) + "\n")


def long_automata(lines: int) -> Model:
    """As `long_text`, for IMITATOR."""
    count = range(lines // 50)
    parts = [f"var p : parameter; {' '.join(f'x{it} : clock; n{it} : int;' for it in count)}"]
    for it in count:
        edge = "when n{0}<9 & x{0}>=1 do {{x{0} := 0; n{0} := n{0}+1}} goto l{1}; loc l{1}: invariant x{0}<=p"
        parts += [f"automaton a{it} loc l0: invariant True", *(edge.format(it, to) for to in range(1, 49)), "end"]
    discrete = ", ".join(f"loc[a{it}] := l0, n{it} := 0" for it in count)
    continuous = " & ".join(f"x{it} = 0" for it in count)
    parts += [f"init := {{ discrete = {discrete}; continuous = {continuous} & p >= 0; }} end"]
    return Model("long.imi", "\n".join(parts) + "\n")


def long_processes(lines: int) -> Model:
    """As `long_text`, for PAT."""
    parts = []
    for it in range(lines // 50):
        step = "    [n{0}<9] a{0}{{n{0} = n{0}+1}} -> Wait[1]; P{0}_{1}(); P{0}_{1}() ="
        parts += [f"var n{it} = 0; P{it}_0() =", *(step.format(it, to) for to in range(1, 49)), "    Stop;"]
    parts += [f"All = {' ||| '.join(f'P{it}_0()' for it in range(lines // 50))};", "#assert All deadlockfree;"]
    return Model("long.rts", "\n".join(parts) + "\n")


def race(states: int) -> Model:
    """Two counters race in fair steps, so each wins half of the time."""
    end = round(states**0.5)
    text = f"""dtmc
module race
  a : [0..{end}]; b : [0..{end}];
  [] a<{end} & b<{end} -> 0.5 : (a'=a+1) + 0.5 : (b'=b+1);
endmodule
// @check P=? [ F a={end} ]
"""
    return Model("race.prism", text, 0.5)


def ruin(states: int, question: str = "P=? [ F s=0 ]") -> Model:
    """A fair walk from the middle, on which iteration converges slowly."""
    text = f"""dtmc
module walk
  s : [0..{states}] init {states // 2};
  [] s>0 & s<{states} -> 0.5 : (s'=s+1) + 0.5 : (s'=s-1);
endmodule
// @check {question}
"""
    return Model("ruin.prism", text, 0.5)


def ring(states: int) -> Model:
    text = f"""dtmc
const double p; const double q;
module ring
  s : [0..{states}];
  [] s<{states} -> [0.3,p] : (s'=s+1) + [0,q] : (s'=0);
  [] s={states} -> [q,0.6] : (s'=0) + [0,1] : true;
endmodule
// @check E [ F s={states} ]
"""
    return Model("ring.prism", text, "p >= 0.3 & p + q >= 1 & q <= 0.6")


def detours(parameters: int) -> Model:
    """Each pair of parameters may be low or high, so the consistent set has exponentially many pieces."""
    steps = parameters // 2
    lines = ["dtmc", *(f"const double p{it}; const double q{it};" for it in range(steps))]
    lines += ["module path", f"  s : [0..{steps}]; way : [0..2];"]
    for it in range(steps):
        onwards = f"(s'={it + 1}) & (way'=0)"
        lines += [
            f"  [] s={it} & way=0 -> [0,1] : (way'=1) + [0,1] : (way'=2);",
            f"  [] s={it} & way=1 -> [0,p{it}] : {onwards} + [0,0.3] : true;",
            f"  [] s={it} & way=2 -> [q{it},0.9] : {onwards} + [0.8,1] : true;",
        ]
    lines += ["endmodule", f"// @check E [ F s={steps} ]"]
    return Model("detours.prism", "\n".join(lines) + "\n", options={"--timeout": "1"})


def relay(hops: int) -> Model:
    """Each hop is left with a probability q, and only the last can lose the message."""
    text = f"""dtmc
const double p; const double q;
module relay
  s : [0..{hops + 2}];
  [] s<{hops} -> q : (s'=s+1) + 1-q : true;
  [] s={hops} -> p : (s'={hops + 2}) + 1-p : (s'={hops + 1});
endmodule
// @param q in [0.2,0.9]
// @check P<=0.3 [ F s={hops + 2} ]
"""
    return Model("relay.prism", text, 0.3, {"--coverage": "0.99"})


def retries(tries: int, method: str) -> Model:
    """Tries take 2 to 3 units of time, so the slowest scheduler fits just so many into the bound."""
    text = f"""pta
module sender
  done : bool; x : clock;
  invariant !done => x<=3 endinvariant
  [] !done & x>=2 -> {1 / tries:.12f} : (done'=true) + {1 - 1 / tries:.12f} : (x'=0);
endmodule
// @check Pmin=? [ F<={3 * tries} done ]
"""
    return Model("retries.prism", text, 1 - (1 - 1 / tries) ** tries, {"--method": method})


def rounds(count: int, question: str, expected: str = "") -> Model:
    text = f"""var x, y : clock; work, limit : parameter; i : int;
automaton A
  loc busy: invariant x <= work when x = work & i < {count} do {{x := 0; i := i + 1}} goto busy;
    when i = {count} & y <= limit goto done;
  loc done: invariant True
end
init := {{ discrete = loc[A] := busy, i := 0; continuous = x = 0 & y = 0 & work >= 1 & limit >= 0; }}
(* @check {question} *)
"""
    return Model("rounds.imi", text, expected or f"limit >= {count}*work")


def counter(steps: int) -> Model:
    text = f"""parameter pause, patience;
var n = 0;
P = (Wait[pause]; tick{{n++}} -> Skip) deadline[patience]; if (n < {steps}) {{ P }};
#assert P reaches n == {steps};
"""
    return Model("counter.rts", text, "pause <= patience")


def token(steps: int) -> Model:
    text = f"""node Station {{ holds : bool; c : clock; }}
node Log {{ passes : int; }}
edge next : Station -> Station;
init a : Station {{ holds = true }}, b : Station, c : Station, l : Log, a -next-> b -next-> c -next-> a;
rule pass {{
  match from : Station, to : Station, l : Log, from -next-> to;
  where from.holds & from.c >= 1 & l.passes < {steps};
  branch done {{ from.holds := false; to.holds := true; reset to.c; l.passes := l.passes + 1; }}
}}
check Pmax=? [ F exists {{ l : Log where l.passes = {steps} }} ];
"""
    return Model("token.ptgts", text, 1.0)


def fischer(processes: int, question: str) -> Model:
    text = (ROOT / "examples/fischer.rts").read_text().replace("N 2;", f"N {processes};")
    return Model("fischer.rts", text.partition("#synthesize")[0] + f"#synthesize Fischer {question};\n")
