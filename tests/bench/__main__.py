"""Times Paramata, checks each answer, and prints the tables of docs/performance.md."""

import argparse
import os
import sys
import tempfile
from pathlib import Path

import chains
import editor
import growth
import probabilities
import timed
from measure import ROOT, Bench, WrongAnswer

OWN = {
    "typing": editor.typing,
    "start": editor.start,
    "stopping": editor.stopping,
    "budgets": editor.budgets,
    "endurance": editor.endurance,
    "fischer": timed.fischer,
    "gossip": timed.gossip,
}
FROM_CORPUS = {
    "philosophers": chains.philosophers,
    "existence": chains.existence,
    "values": probabilities.values,
    "partitions": probabilities.partitions,
    "timed": timed.probabilities,
    "imitator": timed.imitator,
}
TABLES = {
    "| Work | Paramata | Peak memory | Peer | Target | Met |": OWN | FROM_CORPUS,
    "| Work | Size | Time | Peak memory | At ten times the size |": {"growth": growth.all_kinds},
}


def main() -> int:
    names = [name for groups in TABLES.values() for name in groups]
    parser = argparse.ArgumentParser(prog="tests/bench", description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"any of: {' '.join(names)}")
    parser.add_argument("--binary", type=Path, default=ROOT / "target/release/paramata")
    parser.add_argument("--corpus", type=Path, help="the folder of other people's models")
    parser.add_argument("--runs", type=int, default=3, help="a time is the median of so many runs")
    parser.add_argument("--details", action="store_true", help="list each run on standard error")
    options = parser.parse_args()
    for name in options.groups:
        if name not in names or name in FROM_CORPUS and not options.corpus:
            parser.error(f"`{name}` needs --corpus" if name in names else f"there is no group `{name}`")
    wanted = options.groups or [name for name in names if options.corpus or name not in FROM_CORPUS]
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])

    failures = 0
    with tempfile.TemporaryDirectory() as scratch:
        corpus = options.corpus or Path()
        bench = Bench(options.binary.resolve(), corpus, Path(scratch), options.runs, options.details)
        for heading, groups in TABLES.items():
            chosen = {name: group for name, group in groups.items() if name in wanted}
            if chosen:
                print(f"\n{heading}\n|" + " --- |" * (heading.count("|") - 1))
            for name, group in chosen.items():
                try:
                    for row in group(bench):
                        print(f"| {' | '.join(row)} |", flush=True)
                except WrongAnswer as wrong:
                    print(f"{name}: {wrong}", file=sys.stderr)
                    failures += 1
    return 1 if failures else 0


sys.exit(main())
