"""Linear constraints as Paramata and IMITATOR print them, judged by Z3."""

import operator
import re
from fractions import Fraction
from typing import Any

import z3

Formula = Any

COMPARISONS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt, "=": operator.eq}


def parse(text: str) -> Formula:
    pieces = re.split(r"\|| OR ", text)
    return z3.Or([z3.And([_comparison(part) for part in piece.split("&")]) for piece in pieces])


def _comparison(text: str) -> Formula:
    if text.strip().lower() in ("true", "false"):
        return z3.BoolVal(text.strip().lower() == "true")
    left, sign, right = re.split(r"(<=|>=|<|>|=)", text)
    return COMPARISONS[sign](_sum(left), _sum(right))


def _sum(text: str) -> Formula:
    total = z3.RealVal(0)
    for sign, term in re.findall(r"([+-]?)([^+-]+)", text.replace(" ", "")):
        product = z3.RealVal(-1 if sign == "-" else 1)
        for factor in term.split("*"):
            product *= z3.RealVal(str(Fraction(factor))) if factor[0].isdigit() else z3.Real(factor)
        total += product
    return total


def are_equal(first: str, second: str, domain: str) -> bool:
    solver = z3.Solver()
    solver.add(parse(domain), parse(first) != parse(second))
    return bool(solver.check() == z3.unsat)


def holds_at(text: str, point: dict[str, Fraction]) -> bool:
    values = [(z3.Real(name), z3.RealVal(str(value))) for name, value in point.items()]
    return bool(z3.is_true(z3.simplify(z3.substitute(parse(text), *values))))
