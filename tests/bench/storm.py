"""Storm's side of a comparison, as a process of its own: storm.py MODEL PROPERTIES CONSTANTS [COVERAGE].

Its times leave out starting Python and loading the library.
"""

import itertools
import json
import sys
import time
from collections import deque
from fractions import Fraction
from pathlib import Path
from typing import Any

import stormpy
import stormpy.pars

MARGIN = Fraction(1, 100_000)


def value(program: Any, properties: Any) -> dict[str, Any]:
    model = stormpy.build_model(program, properties)
    result = stormpy.model_checking(
        model, properties[0], only_initial_states=True, environment=stormpy.environments.sound()
    )
    return {"value": result.get_value(model.initial_states[0])}


def partition(program: Any, properties: Any, coverage: float) -> dict[str, Any]:
    """Halves every side of a box that the region checker cannot decide, as Storm's own refinement does."""
    model = stormpy.build_model[stormpy.RationalFunction](program, properties)
    parameters, environment = sorted(model.collect_all_parameters(), key=str), stormpy.Environment()
    task = stormpy.developer.CheckTask[stormpy.RationalFunction](properties[0].get_raw_formula(), True)
    checker = stormpy.pars.developer.initialize_region_model_checker(environment, model, task)
    verdicts = {stormpy.pars.RegionResult.ALL_SAT: True, stormpy.pars.RegionResult.ALL_VIOLATED: False}
    waiting, covered, boxes = deque([(1.0, [(MARGIN, 1 - MARGIN)] * len(parameters))]), 0.0, []
    while covered < coverage:
        share, sides = waiting.popleft()
        named = {it.name: side for it, side in zip(parameters, sides, strict=True)}
        text = ",".join(f"{low}<={name}<={high}" for name, (low, high) in named.items())
        verdict = checker.analyze_region(environment, stormpy.pars.parse_region(text, set(parameters)))
        if verdict in verdicts:
            covered += share
            boxes.append(({name: list(map(float, side)) for name, side in named.items()}, verdicts[verdict]))
        else:
            halves = [[(low, (low + high) / 2), ((low + high) / 2, high)] for low, high in sides]
            waiting += [(share / 2 ** len(sides), list(part)) for part in itertools.product(*halves)]
    return {"boxes": boxes}


def main(model: str, asked: str, constants: str, coverage: str = "") -> None:
    start = time.perf_counter()
    program = stormpy.parse_prism_program(model, prism_compatibility=True)
    properties = stormpy.parse_properties(Path(asked).read_text(), program)
    program, properties = stormpy.instantiate_constants(program, constants, properties)
    found = partition(program, properties, float(coverage)) if coverage else value(program, properties)
    print(json.dumps(found | {"seconds": time.perf_counter() - start}))


main(*sys.argv[1:])
