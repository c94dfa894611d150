"""Running a program under measurement, and putting the figures into words."""

import csv
import json
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]

Json = Any
Rows = Iterator[Sequence[str]]


class WrongAnswer(Exception):
    """An answer that is missing or differs from the known one, so that its time means nothing."""


def require(condition: object, message: str) -> None:
    if not condition:
        raise WrongAnswer(message)


@dataclass(frozen=True)
class Run:
    output: Json
    seconds: float
    cpu_seconds: float
    peak_bytes: int

    def results(self) -> list[Json]:
        return list(self.output["results"])

    def complete(self) -> list[Json]:
        """The results, all of which must be complete."""
        results = self.results()
        problems = [result.get("reason") for result in results if result["status"] != "complete"]
        require(results and not problems, f"{self.output['path']}: no answer: {problems}")
        return results


@dataclass(frozen=True)
class Bench:
    binary: Path
    corpus: Path
    scratch: Path
    runs: int
    shows_details: bool

    def write(self, name: str, text: str) -> Path:
        (self.scratch / name).write_text(text)
        return self.scratch / name

    def note(self, line: str) -> None:
        if self.shows_details:
            print(line, file=sys.stderr)

    def check(self, model: Path, *options: str | Path) -> Run:
        """Runs `paramata check`. The time is that of the whole process."""
        runs = self.repeat([self.binary, "check", model, "--format", "json", *options])
        run = replace(
            runs[0],
            output=runs[0].output["files"][0],
            seconds=statistics.median(run.seconds for run in runs),
            cpu_seconds=statistics.median(run.cpu_seconds for run in runs),
        )
        shown = " ".join(part.name if isinstance(part, Path) else part for part in (model, *options))
        self.note(f"{run.seconds:7.3f} s {run.cpu_seconds:6.2f} CPU s {memory(run.peak_bytes):>8}  {shown}")
        return run

    def repeat(self, command: Sequence[str | Path]) -> list[Run]:
        """A command that takes over 5 s is run only once."""
        first = self._measure(command)
        return [first] + [self._measure(command) for _ in range(1, self.runs) if first.seconds < 5]

    def _measure(self, command: Sequence[str | Path]) -> Run:
        # A child of Python would count Python's own memory as its peak, so GNU time starts it.
        report, start = self.scratch / "usage", time.perf_counter()
        timer: list[str | Path] = ["time", "--quiet", "--format", "%U %S %M", "--output", report]
        done = subprocess.run([*timer, *command], capture_output=True, text=True, check=False)
        seconds = time.perf_counter() - start
        require(done.returncode in (0, 1) and done.stdout, f"{command} failed: {done.stderr}")
        user, system, kibibytes = report.read_text().split()
        output = json.loads(done.stdout[done.stdout.index("{") :])  # Storm's warnings come first.
        return Run(output, seconds, float(user) + float(system), 1024 * int(kibibytes))


def table(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.{int(seconds < 0.01)}f} ms" if seconds < 0.1 else f"{seconds:.2f} s"


def span(runs: Sequence[Run]) -> str:
    return " to ".join(duration(pick(run.seconds for run in runs)) for pick in (min, max))


def memory(count: float) -> str:
    return f"{count / 1e6:.0f} MB"


def peak(runs: Sequence[Run]) -> str:
    return memory(max(run.peak_bytes for run in runs))


def met(condition: bool) -> str:
    return "yes" if condition else "**no**"
