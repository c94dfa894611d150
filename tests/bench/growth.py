"""How time and memory grow when a model is made ten times as large."""

import math
from collections.abc import Callable
from fractions import Fraction

import models
from constraints import are_equal
from measure import Bench, Rows, Run, duration, memory, require
from models import Model

KINDS: list[tuple[str, int, str, Callable[[int], Model]]] = [
    ("Reading and checking", 10_000, "lines", models.long_text),
    ("Build and solve", 200_000, "states", models.race),
    ("Solve, where iteration converges slowly", 4_000, "states", models.ruin),
    ("Synthesis on a chain", 50_000, "states", models.ring),
    ("Some valuation, with 1 s for the whole set", 40, "parameters", models.detours),
    ("Partition", 100, "states", models.relay),
    ("Digital clocks", 2_000, "tries", lambda size: models.retries(size, "digital")),
    ("Backward zones", 200, "tries", lambda size: models.retries(size, "backward")),
    ("Reachability synthesis", 3_000, "rounds", lambda size: models.rounds(size, "EF(loc[A] = done)")),
    ("The inverse method", 3_000, "rounds", lambda size: models.rounds(size, f"IM(work = 1 & limit = {size})")),
    ("Processes", 3_000, "steps", models.counter),
    ("Graph rules", 3_000, "steps", models.token),
]


def all_kinds(bench: Bench) -> Rows:
    for work, size, unit, family in KINDS:
        small, large = (_checked(bench, family(it), is_static=unit == "lines") for it in (size, 10 * size))
        growth = f"time × {large.seconds / small.seconds:.1f}, memory × {large.peak_bytes / small.peak_bytes:.1f}"
        yield work, f"{size:,} {unit}", duration(small.seconds), memory(small.peak_bytes), growth


def _checked(bench: Bench, model: Model, is_static: bool) -> Run:
    options = [part for pair in model.options.items() for part in pair] + ["--static"] * is_static
    run = bench.check(bench.write(model.name, model.text), *options)
    if is_static:
        is_right = not run.output["diagnostics"]
    elif model.expected == "":
        is_right = all(result.get("holds") for result in run.results())
    elif isinstance(model.expected, str):
        is_right = are_equal(run.complete()[-1]["constraint"], model.expected, run.output["domain"])
    elif "regions" in (result := run.complete()[-1]):
        ends = [([float(Fraction(end)) for end in it["box"]["p"]], it["verdict"]) for it in result["regions"]]
        is_right = all(high <= model.expected for (_, high), verdict in ends if verdict == "accepting")
        is_right &= all(low > model.expected for (low, _), verdict in ends if verdict == "rejecting")
    else:
        is_right = math.isclose(result["value"], model.expected, rel_tol=2e-6)
    require(is_right, f"{model.name}: {str(run.output)[:600]}")
    return run
