"""Values and partitions of untimed models, side by side with Storm."""

import math
import statistics
import sys
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from measure import Bench, Json, Rows, Run, duration, memory, met, require

VALUES = [
    ("dtmcs/nand/nand.pm", "reliable.pctl", "N=40,K=1"),
    ("dtmcs/crowds/crowds.pm", "positive.pctl", "TotalRuns=5,CrowdSize=15"),
    ("mdps/wlan/wlan5.nm", "time_min.pctl", "COL=0"),
]
PARTITIONS = [("brp_param.pm", "N=256,MAX=5"), ("coin2_param.nm", "K=2")]


def values(bench: Bench) -> Rows:
    for name, asked, constants in VALUES:
        model = bench.corpus / "prism/benchmarks" / name
        ours = bench.check(model, "--props", model.parent / asked, "--const", constants)
        theirs = _storm(bench, model, model.parent / asked, constants)
        found = ours.complete()[0]["value"]
        require(math.isclose(found, theirs.output["value"], rel_tol=3e-6), f"{name}: {found}, {theirs.output}")
        each = ours.peak_bytes / ours.output["states"]
        yield (
            f"Build and solve {model.stem} ({constants}), {ours.output['states']:,} states",
            duration(ours.seconds),
            f"{memory(ours.peak_bytes)}, {each:.0f} B a state",
            f"Storm, {duration(theirs.seconds)} and {memory(theirs.peak_bytes)}",
            "twice its speed, under 200 B a state",
            met(2 * ours.seconds <= theirs.seconds and each < 200),
        )


def partitions(bench: Bench) -> Rows:
    for name, constants in PARTITIONS:
        model = bench.corpus / "prism/parametric" / name
        asked = model.with_suffix(".props")
        ours = bench.check(model, "--props", asked, "--const", constants, "--coverage", "0.99")
        theirs, result = _storm(bench, model, asked, constants, "0.99"), ours.complete()[-1]
        require(result["coverage"] >= 0.99, f"{name}: covers {result['coverage']}")
        require(not _contradicts(result["regions"], theirs.output["boxes"]), f"{name}: Storm disagrees")
        yield (
            f"99% partition of {model.stem} ({constants})",
            duration(ours.seconds),
            memory(ours.peak_bytes),
            f"Storm, {duration(theirs.seconds)} and {memory(theirs.peak_bytes)}",
            "twice its speed",
            met(2 * ours.seconds <= theirs.seconds),
        )


def _storm(bench: Bench, *arguments: str | Path) -> Run:
    runs = bench.repeat([sys.executable, Path(__file__).with_name("storm.py"), *arguments])
    return replace(runs[0], seconds=statistics.median(run.output["seconds"] for run in runs))


def _contradicts(regions: list[Json], boxes: list[Json]) -> bool:
    for region in regions:
        sides = {name: [float(Fraction(end)) for end in ends] for name, ends in region["box"].items()}
        opposite = {"accepting": False, "rejecting": True}.get(region["verdict"])
        for box, holds in boxes:
            if holds is opposite and all(sides[it][0] < box[it][1] and box[it][0] < sides[it][1] for it in box):
                return True
    return False
