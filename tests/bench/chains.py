"""Parametric interval chains."""

import random
from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction

from constraints import holds_at
from measure import Bench, Rows, met, peak, require, span, table

Interval = tuple[str, str]
Chain = dict[int, list[tuple[int, Interval]]]

# Table 1 of "Parameter Synthesis Algorithms for Parametric Interval Markov Chains": the intervals that take the
# place of probabilities from 0.1 to 0.2, and from 0.3 to 0.4.
PARAMETRIC: list[dict[int, Interval]] = [
    {1: ("P", "(+ P 0.1)")},
    {1: ("0", "P")},
    {1: ("P", "1")},
    {1: ("P", "Q")},
    {1: ("0", "P"), 3: ("0.3", "Q")},
    {1: ("P", "1"), 3: ("0.3", "Q")},
]


def philosophers(bench: Bench) -> Rows:
    lines = (bench.corpus / "prism/phils/phils4.tra").read_text().splitlines()
    edges = [line.split() for line in lines if not line.startswith("#")][1:]
    runs = []
    for number, parametric in enumerate(PARAMETRIC):
        by_tenth = {tenth: (str(tenth / 10), str((tenth + 1) / 10)) for tenth in range(10)}
        by_tenth |= {6: ("0.6", "0.66")} | parametric
        chain: Chain = defaultdict(list)
        for source, target, probability, *_ in edges:
            chain[int(source)].append((int(target), by_tenth[int(float(probability) * 10 + 1e-9)]))
        names = [name for name in "PQ" if name in str(parametric)]
        runs.append(bench.check(bench.write(f"philosophers-{number}.pimc", as_pimc(chain, names))))
        _check_at_points(chain, names, runs[-1].complete()[0])
    work, target = "Synthesis on six chains of four philosophers", "under 0.5 s each"
    yield work, span(runs), peak(runs), "360 to 2,575 s (paper)", target, met(all(it.seconds < 0.5 for it in runs))


def as_pimc(chain: Chain, names: list[str]) -> str:
    lines = ["Type: pIMC", f"Nodes: {len(chain)}", f"Parameters: {len(names)}", *names, "Labels:"]
    lines += [*(f"{state} :" for state in chain), "Edges:"]
    lines += [f"{state}->{target} | {low} ; {high}" for state, row in chain.items() for target, (low, high) in row]
    return "\n".join(lines) + "\n"


def _check_at_points(chain: Chain, names: list[str], result: dict[str, dict[str, str]]) -> None:
    """Compares the constraint with a plain fixed point, at its witness and at seeded points."""
    draw = random.Random(1)
    points = [{name: Fraction(draw.randrange(30), 60) for name in names} for _ in range(6)]
    points += [{name: Fraction(value) for name, value in result.get("witness", {}).items()}]
    for point in filter(None, points):
        values = point | {"(+ P 0.1)": point["P"] + Fraction(1, 10)}
        values |= {end: Fraction(end) for end in [str(it / 10) for it in range(11)] + ["0", "1", "0.66"]}
        # Sums of whole numbers are many times faster than those of fractions.
        scale = 300 * point["P"].denominator * point.get("Q", Fraction(1)).denominator
        expected = _is_consistent(chain, {end: int(it * scale) for end, it in values.items()}.__getitem__, scale)
        require(holds_at(str(result.get("constraint", "false")), point) == expected, f"wrong at {point}: {result}")


def _is_consistent(chain: Chain, value: Callable[[str], int], one: int) -> bool:
    sources = defaultdict(list)
    for state, row in chain.items():
        for target, _ in row:
            sources[target].append(state)
    alive, waiting = set(chain), list(chain)
    while waiting and 0 in alive:
        state = waiting.pop()
        if state in alive:
            bounds = [(value(low), value(high), target in alive) for target, (low, high) in chain[state]]
            is_proper = all(low <= high and (is_kept or low == 0) for low, high, is_kept in bounds)
            if not is_proper or not sum(it[0] for it in bounds) <= one <= sum(it[1] for it in bounds if it[2]):
                alive.remove(state)
                waiting += sources[state]
    return 0 in alive


def existence(bench: Bench) -> Rows:
    runs, unanswered = [], 0
    for row in table(bench.corpus / "pimc/expected.tsv"):
        goal = f"E [ F s={row['target']} ]"
        runs.append(bench.check(bench.corpus / "pimc" / row["file"], "--property", goal, "--timeout", "2.5"))
        for result, column in zip(runs[-1].results(), ("consistent", "reach"), strict=True):
            unanswered += "holds" not in result
            require(result.get("holds") in (None, row[column] == "sat"), f"{row['file']}: {column} is wrong")
    work = f"Some consistent valuation, and one that reaches the target: {len(runs)} chains"
    figure = span(runs) + (f", {unanswered} unanswered" if unanswered else "")
    is_met = not unanswered and all(run.seconds < 3 for run in runs)
    yield work, figure, peak(runs), "Z3, up to 3 s (stated)", "all, each within 3 s", met(is_met)
