"""Writes answers.jsonl: seeded random PRISM models, each with Storm's answers in exact arithmetic.

Run it with the stormpy of tests/bench/requirements.txt. The library's tests compare our answers with these.
"""

import json
import random
from pathlib import Path

import stormpy

MODELS = 80
SPLITS = [["1"], ["0.5", "0.5"], ["1/3", "2/3"], ["0.1", "0.9"], ["0.25", "0.25", "0.5"], ["w", "1-w"]]


def condition(chance: random.Random, names: list[str]) -> str:
    def atom() -> str:
        return f"{chance.choice(names)}{chance.choice(['=', '!=', '<', '>=', '<='])}{chance.randint(0, 3)}"

    forms = [atom(), atom(), f"{atom()} & {atom()}", f"({atom()} | {atom()})", f"({atom()} => {atom()})"]
    return chance.choice(forms)


def update(chance: random.Random, own: str, names: list[str]) -> str:
    other = chance.choice(names)
    values = [
        str(chance.randint(0, 3)),
        f"min({own}+1, 3)",
        f"max({own}-1, 0)",
        f"mod({own}+{other}+1, 4)",
        f"{other}>1 ? 0 : 2",
        f"floor(({own}+{other})/2)",
    ]
    return f"({own}'={chance.choice(values)})"


def module(chance: random.Random, name: str, own: str, names: list[str]) -> str:
    lines = [f"module {name}", f"{own} : [0..3];"]
    for index in range(chance.randint(2, 5)):
        # The first command gives the action a place in every module, and the second lets the model start.
        action = "go" if index == 0 else "" if index == 1 else chance.choice(["", "", "go"])
        guard = f"{own}<3" if index == 1 else condition(chance, names)
        branches = [f"{weight} : {update(chance, own, names)}" for weight in chance.choice(SPLITS)]
        lines.append(f"[{action}] {guard} -> {' + '.join(branches)};")
    return "\n".join([*lines, "endmodule"])


def model(chance: random.Random, kind: str) -> str:
    names = ["x", "y"]
    second = "module b = a [x=y, y=x] endmodule" if chance.random() < 0.3 else module(chance, "b", "y", names)
    rewards = f"{condition(chance, names)} : x+0.5; [go] true : 2; [] {condition(chance, names)} : 1;"
    parts = [kind, "formula w = (x+1)/5;", module(chance, "a", "x", names), second]
    return "\n".join([*parts, f'label "goal" = x={chance.randint(1, 3)} & y>0;', f"rewards {rewards} endrewards", ""])


def properties(chance: random.Random, kind: str) -> list[str]:
    through, steps = condition(chance, ["x", "y"]), chance.randint(1, 6)
    paths = ['F "goal"', f'({through}) U "goal"', f'F<={steps} "goal"', f"G ({through})", "X x>0"]
    rewards = ['F "goal" | "deadlock"', f"C<={steps}"]
    optima = [""] if kind == "dtmc" else ["min", "max"]
    return [
        f"{name}{optimum}=? [ {it} ]"
        for name, each in (("P", paths), ("R", rewards))
        for it in each
        for optimum in optima
    ]


def answers(text: str, asked: list[str], scratch: Path) -> dict[str, str]:
    scratch.write_text(text)
    program = stormpy.parse_prism_program(str(scratch))
    scratch.unlink()
    parsed = stormpy.parse_properties(";".join(asked), program)
    built = stormpy.build_model[stormpy.Rational](program, parsed)
    start = built.initial_states[0]
    values = {
        name: str(stormpy.model_checking(built, it).get_value(start)) for name, it in zip(asked, parsed, strict=True)
    }
    # A state without moves earns its reward in PRISM, whose meaning we follow, and none in Storm.
    has_deadlock = not built.labeling.get_states("deadlock").empty()
    return {name: value for name, value in values.items() if not (has_deadlock and "C<=" in name)}


def main() -> None:
    folder, lines = Path(__file__).parent, []
    for seed in range(MODELS):
        chance, kind = random.Random(seed), ["dtmc", "mdp"][seed % 2]
        text, asked = model(chance, kind), properties(chance, kind)
        values = answers(text, asked, folder / "scratch.prism")
        lines.append(json.dumps({"model": text, "answers": values}))
    (folder / "answers.jsonl").write_text("\n".join(lines) + "\n")


main()
