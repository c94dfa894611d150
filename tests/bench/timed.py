"""Timed automata, processes and graph rules."""

import math
import statistics
from fractions import Fraction

import models
from constraints import are_equal
from measure import ROOT, Bench, Rows, Run, duration, memory, met, peak, require, span, table

# Table 5.1 of "Interval Probabilistic Timed Graph Transformation Systems": a maximum and a minimum for each interval.
GOSSIP = {
    "low=0.7,high=0.8": (0.4056, 0.2366),
    "low=0.3,high=0.8": (0.5952, 0.0387),
    "low=0.8,high=0.8": (0.3072, 0.3072),
    "low=0.7,high=0.7": (0.3087, 0.3087),
    "low=0.3,high=0.3": (0.0567, 0.0567),
}


def fischer(bench: Bench) -> Rows:
    model = models.fischer(6, "with delta = 3, gamma = 4")
    run = bench.check(bench.write(model.name, model.text))
    _require_set(run, "delta < gamma")
    work, figures = "The inverse method on Fischer with 6 processes", (duration(run.seconds), peak([run]))
    yield work, *figures, "1,144 s (paper)", "under 10 s", met(run.seconds < 10)


def gossip(bench: Bench) -> Rows:
    runs = []
    for constants, expected in GOSSIP.items():
        runs.append(bench.check(ROOT / "examples/gossip.ptgts", "--const", constants))
        found = [result["value"] for result in runs[-1].complete() if "value" in result]
        require(all(abs(a - b) < 1e-6 for a, b in zip(found, expected, strict=True)), f"{constants}: {found}")
    is_met = all(run.seconds < 0.1 for run in runs)
    yield "Each column of the gossip table", span(runs), peak(runs), "", "under 0.1 s", met(is_met)


def probabilities(bench: Bench) -> Rows:
    root, runs = bench.corpus / "prism", []
    rows = sorted(table(root / "expected.tsv"), key=lambda row: row["engine"] == "exact")
    instances = {(row["model"], row["props"], row["constants"]): row for row in rows if "ptas/" in row["model"]}
    for (model, asked, constants), row in instances.items():
        runs.append(bench.check(root / model, "--props", root / asked, *(["--const", constants] * (constants != "-"))))
        found = next(result for result in runs[-1].complete() if result.get("name") == row["property"])["value"]
        is_close = math.isclose(found, Fraction(row["expected"]), rel_tol=1e-4, abs_tol=1e-12)
        require(is_close, f"{model} {constants}: {found} for {row['expected']}")
    median, longest = statistics.median(run.seconds for run in runs), max(run.seconds for run in runs)
    yield (
        f"Probabilities in {len(runs)} timed instances",
        f"median {duration(median)}, longest {duration(longest)}",
        peak(runs),
        "PRISM, 2.4 to 5.7 CPU s on nine (stated)",
        "median under 0.1 s, none over 10 s",
        met(median < 0.1 and longest <= 10),
    )


def imitator(bench: Bench) -> Rows:
    root = bench.corpus / "imitator"
    rows = [row for row in table(root / "benchmarks.tsv") if row["algorithm"] not in ("pattern", "CycleThrough")]
    runs, ratios, beyond = [], [], {}
    for row in rows:
        run = bench.check(root / row["model"], "--props", root / row["property"], "--timeout", "20")
        if row["result"] == "timeout":
            is_complete = run.results()[-1]["status"] == "complete"
            beyond[f"{row['model']} {row['algorithm']}"] = run if is_complete else None
        else:
            _require_set(run, row["result"])
            runs.append(run)
            ratios.append(float(row["cpu_seconds"]) / max(run.cpu_seconds, run.seconds))
    mean = statistics.geometric_mean(ratios)
    yield (
        f"{len(runs)} of IMITATOR's benchmarks",
        f"{span(runs)}: {mean:.1f} times its speed in geometric mean, at least {min(ratios):.1f}",
        peak(runs),
        "IMITATOR, 0.09 to 14.65 CPU s (stated)",
        "5 times its speed, never slower",
        met(mean >= 5 and min(ratios) >= 1),
    )
    five = next(run for name, run in beyond.items() if "FischerPS08-5" in name)
    if five:
        _require_set(five, "delta >= 0 & Delta >= delta")
    figures = (duration(five.seconds), memory(five.peak_bytes)) if five else ("over 20 s", "")
    yield "FischerPS08-5", *figures, "IMITATOR, over 60 CPU s (stated)", "finish", met(bool(five))
    ended = sum(run is not None for run in beyond.values())
    bench.note(f"{ended} of the {len(beyond)} benchmarks that IMITATOR did not finish end within 20 s")


def _require_set(run: Run, expected: str) -> None:
    found = run.complete()[-1].get("constraint", "false")
    require(are_equal(found, expected, run.output["domain"]), f"{run.output['path']}: {found} for {expected}")
