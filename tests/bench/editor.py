"""What someone who types notices."""

import statistics
import time
from dataclasses import replace
from itertools import product

import models
from client import Client
from measure import ROOT, Bench, Rows, duration, memory, met, require
from models import Model

ENDLESS = 10**9

# Each keeps one solver busy for longer than the latest edit waits.
BUSY: dict[str, Model] = {
    "exploring": models.race(ENDLESS),
    "iteration": models.ruin(40_000),
    "steps": models.ruin(40_000, f"P=? [ F<={ENDLESS} s=0 ]"),
    "exact arithmetic": models.ruin(
        2_000, "P>=0.5 [ F<=100000 s<1000 ] & P=? [ F<=20001 s=0 ] >= P=? [ F<=20001 s=2000 ]"
    ),
    "sets of valuations": models.detours(60),
    "partitioning": models.relay(50_000),
    "digital clocks": models.retries(ENDLESS // 10, "digital"),
    "backward zones": models.retries(ENDLESS // 10, "backward"),
    "parametric zones": models.rounds(ENDLESS, "EF(loc[A] = done)"),
    "processes": models.fischer(9, "reaches broken"),
    "the inverse method": models.fischer(9, "with delta = 3, gamma = 4"),
    "graph rules": models.token(ENDLESS),
}


# Each language's long model, and something that gives a type error at the start of its guards.
LONG = {
    "PRISM": (models.long_text, "true+"),
    "IMITATOR": (models.long_automata, "True+"),
    "PAT": (models.long_processes, "n0[0]+"),
}


def strokes(mistyped: str) -> list[tuple[str, int, set[str]]]:
    """What is typed at the start of a guard, over how many characters, and the errors that follow."""
    return [
        ("z", 0, {"unknown-name"}),
        ("/ ", 1, {"syntax-error"}),
        (mistyped, 2, {"type-error"}),
        ("1+", len(mistyped), set()),
        ("", 2, set()),
    ]


def typing(bench: Bench) -> Rows:
    for (language, (family, mistyped)), (lines, target) in product(LONG.items(), ((1_000, 0.01), (10_000, 0.1))):
        model, typed, times = family(lines), strokes(mistyped), []
        busy = BUSY["steps"]
        with Client(bench, model.name, model.text) as client, Client(bench, busy.name, busy.text, timeout=600):
            client.errors()
            # An edit stops its own model's analysis, so a second server keeps the other core busy.
            for stroke in range(200):
                client.pause(0.2 if stroke % 10 == 0 else 0.02)
                added, removed, expected = typed[stroke % len(typed)]
                start = time.perf_counter()
                client.edit(lines // 2 + 10, range(5, 5 + removed), added)
                errors = client.errors()
                times.append(time.perf_counter() - start)
                require(set(errors) == expected, f"{model.name}: {errors} after stroke {stroke}")
            late, peak = statistics.quantiles(times, n=20)[-1], memory(client.memory("VmHWM"))
        work = f"Keystroke to diagnostics, {lines:,} lines of {language}, engine busy"
        figure = f"median {duration(statistics.median(times))}, p95 {duration(late)}"
        peer = "PRISM, 2 s to start and parse (stated)" if language == "PRISM" else ""
        yield work, figure, peak, peer, f"p95 under {target * 1000:.0f} ms", met(late < target)


def start(bench: Bench) -> Rows:
    text, times = (ROOT / "examples/running-example.prism").read_text(), []
    for _ in range(9):
        begin = time.perf_counter()
        with Client(bench, "example.prism", text) as client:
            client.errors()
            times.append(time.perf_counter() - begin)
            while any("checking" in hint for hint in client.hints()):
                client.pause(0.02)
            require("▸ true iff 0.3 <= q & q <= 0.7" in client.hints(), str(client.hints()))
            idle = client.memory()
    median = statistics.median(times)
    is_met = met(median < 0.05 and idle < 30e6)
    yield "Start to first diagnostics", duration(median), f"{memory(idle)} idle", "", "under 50 ms and 30 MB", is_met


def stopping(bench: Bench) -> Rows:
    """The time from an edit that breaks the model until the progress report ends and the error is shown."""
    slowest, peak = {}, 0
    for solver, model in BUSY.items():
        method, times = model.options.get("--method", "auto"), []
        for delay in (1.3, 2.1, 3.4)[-bench.runs :]:
            # With the default memory, parametric zones may end by themselves before the edit.
            with Client(bench, model.name, model.text, timeout=600, memory=4096, coverage=1, method=method) as client:
                client.pause(delay)
                require(client.running, f"{solver} ended within {delay} s: {client.hints()}")
                begin = time.perf_counter()
                client.edit(0, range(0), "? ")
                client.errors()
                client.wait_until_idle()
                client.hints()
                times.append(time.perf_counter() - begin)
                peak = max(peak, client.memory("VmHWM"))
        bench.note(f"{', '.join(map(duration, times))}  stopping {solver}")
        slowest[solver] = max(times)
    worst = max(slowest, key=slowest.__getitem__)
    figure = f"at most {duration(slowest[worst])} ({worst})"
    work = f"The engine stops after an edit, in {len(BUSY)} kinds of work"
    yield work, figure, memory(peak), "", "under 50 ms", met(slowest[worst] < 0.05)


def endurance(bench: Bench) -> Rows:
    """Every edit gives a text and a model that the server has not seen before."""
    text, sizes = "\n" + (ROOT / "examples/timed-example.prism").read_text(), []
    with Client(bench, "edited.prism", text) as client:
        for edit in range(1, 10_001):
            client.edit(
                0,
                range(200),
                f"// @const g = {edit}" if edit % 2 else f"const n{edit} = {edit}; // @check E [ F l={edit} ]",
            )
            require(not client.errors(), f"errors after edit {edit}")
            while any("checking" in hint for hint in client.hints()) and edit % 100 == 0:
                client.pause(0.02)
            sizes += [client.memory()] * (edit % 1000 == 0)
    figure = f"{memory(sizes[0])} after 1,000, {memory(sizes[-1])} after 10,000"
    yield "10,000 edits", "", figure, "", "level memory", met(sizes[-1] < 1.1 * sizes[0])


def budgets(bench: Bench) -> Rows:
    """How far the whole process overshoots `--timeout`, and then `--memory`, on work that neither is enough for."""
    once = replace(bench, runs=1)
    times, peaks = {}, {}
    for solver, model in BUSY.items():
        method = model.options.get("--method", "auto")
        path, options = bench.write(model.name, model.text), ["--method", method, "--coverage", "1"]
        timed = once.check(path, *options, "--timeout", "2")
        capped = once.check(path, *options, "--timeout", "8", "--memory", "64")
        require(any(it["status"] == "partial" for it in timed.results()), f"{solver}: {timed.output}")
        times[solver], peaks[solver] = timed.seconds, capped.peak_bytes
    slowest, largest = max(times, key=times.__getitem__), max(peaks, key=peaks.__getitem__)
    kinds = f"in {len(BUSY)} kinds of work"
    yield f"`--timeout 2`, {kinds}", f"at most {duration(times[slowest])} ({slowest})", "", "", "", ""
    yield f"`--memory 64`, {kinds}", "", f"at most {memory(peaks[largest])} ({largest})", "", "", ""
