"""Writes random questions about polyhedra with the answers of the Parma Polyhedra Library.

    pip install passagemath-ppl==0.8.10.3
    python generate.py 1 130 > answers.txt

The arguments are a seed and the number of questions of each kind. The Rust tests read `answers.txt`, or
the file named by `PARAMATA_PPL_ANSWERS`. PPL works with vertices, so it shares no method with this crate.

A line is `kind|argument|...|answer`. An expression lists the constant and then the coefficients, a
constraint is an expression and its relation to 0, a polyhedron is constraints joined by `;`, and `none`
is the lack of one.
"""

import random
import sys
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction

import ppl

Expression = list[int]
Comparison = tuple[Expression, str]
Conjunction = list[Comparison]

COMPLEMENTS = {">": ["<="], ">=": ["<"], "=": ["<", ">"], "<=": [">"], "<": [">="]}


class Space:
    """Draws constraints that pass through or near one point, so that degenerate cases are common."""

    def __init__(self, source: random.Random) -> None:
        self.source = source
        self.shape = source.choice(["box", "zone", "zone", "dense", "dense", "dense"])
        self.size = source.randint(2, 7) if self.shape == "zone" else source.randint(1, 4)
        self.is_huge = self.size <= 3 and source.random() < 0.06
        self.centre = [source.randint(-1, 2) for _ in range(self.size)]

    def direction(self) -> list[int]:
        source = self.source
        if self.shape == "dense":
            coefficients = [source.choice([-3, -2, -1, -1, 0, 0, 1, 1, 2]) for _ in range(self.size)]
        else:
            coefficients = [0] * self.size
            for _ in range(1 if self.shape == "box" else source.choice([1, 2, 2, 3])):
                coefficients[source.randrange(self.size)] = source.choice([-1, 1])
        if self.is_huge and source.random() < 0.4:
            return [c * 2 ** source.choice([31, 62, 63, 65]) + source.randint(-1, 1) for c in coefficients]
        return coefficients

    def comparison(self) -> Comparison:
        coefficients = self.direction()
        relation = self.source.choice([">="] * 7 + [">"] * 4 + ["="])
        slack = 0 if relation == "=" else self.source.choice([-1, 0, 0, 0, 1, 1, 2, 3])
        return [slack - sum(c * x for c, x in zip(coefficients, self.centre, strict=False)), *coefficients], relation

    def conjunction(self) -> Conjunction:
        return [self.comparison() for _ in range(self.source.randint(1, 2 * self.size + 2))]

    def inhabited(self) -> Conjunction:
        while self.build(conjunction := self.conjunction()).is_empty():
            pass
        return conjunction

    def relative(self, base: Conjunction) -> Conjunction:
        """A non-empty variation, which is likelier than a stranger to include or to touch the original."""
        while True:
            varied = [c for c in base if self.source.random() < 0.9]
            varied += [self.comparison() for _ in range(self.source.randint(0, 1))]
            for _ in range(self.source.randint(0, 2) if varied else 0):
                index = self.source.randrange(len(varied))
                varied[index] = varied[index][0], self.source.choice(list(COMPLEMENTS))
            if not self.build(varied).is_empty():
                return varied

    def build(self, conjunction: Conjunction) -> ppl.NNC_Polyhedron:
        polyhedron = ppl.NNC_Polyhedron(self.size, "universe")
        for expression, relation in conjunction:
            e = linear(expression)
            polyhedron.add_constraint({"<": e < 0, "<=": e <= 0, "=": e == 0, ">=": e >= 0, ">": e > 0}[relation])
        return polyhedron

    def is_covered(self, region: Conjunction, pieces: list[Conjunction]) -> bool:
        if self.build(region).is_empty():
            return True
        if not pieces:
            return False
        return all(
            self.is_covered([*region, *pieces[0][:index], (expression, complement)], pieces[1:])
            for index, (expression, relation) in enumerate(pieces[0])
            for complement in COMPLEMENTS[relation]
        )


def linear(expression: Expression) -> ppl.Linear_Expression:
    return ppl.Linear_Expression(expression[1:], expression[0])


def constraints(polyhedron: ppl.NNC_Polyhedron) -> Conjunction:
    return [
        (
            [int(c.inhomogeneous_term()), *map(int, c.coefficients())],
            "=" if c.is_equality() else ">" if c.is_strict_inequality() else ">=",
        )
        for c in polyhedron.minimized_constraints()
    ]


def numbers(values: Iterable[int]) -> str:
    return " ".join(map(str, values))


def text(conjunction: Conjunction) -> str:
    return ";".join(f"{numbers(expression)} {relation}" for expression, relation in conjunction)


def answer(polyhedron: ppl.NNC_Polyhedron) -> str:
    return "none" if polyhedron.is_empty() else text(constraints(polyhedron))


def ask_new(space: Space) -> list[str]:
    conjunction = space.conjunction()
    return [text(conjunction), answer(space.build(conjunction))]


def ask_intersect(space: Space) -> list[str]:
    first, second = space.inhabited(), space.inhabited()
    return [text(first), text(second), answer(space.build(first + second))]


def ask_includes(space: Space) -> list[str]:
    second = space.inhabited()
    first = space.relative(second)
    return [text(first), text(second), str(space.build(first).contains(space.build(second))).lower()]


def ask_eliminate(space: Space) -> list[str]:
    conjunction = space.inhabited()
    dropped = space.source.sample(range(space.size), space.source.randint(1, (space.size + 1) // 2))
    polyhedron = space.build(conjunction)
    for variable in dropped:
        polyhedron.unconstrain(ppl.Variable(variable))
    return [text(conjunction), numbers(dropped), answer(polyhedron)]


def ask_sweep(space: Space) -> list[str]:
    conjunction, direction = space.inhabited(), [0, *space.direction()]
    polyhedron = space.build(conjunction)
    if any(direction):
        polyhedron.add_generator(ppl.ray(linear(direction)))
    return [text(conjunction), numbers(direction), answer(polyhedron)]


def ask_assign(space: Space) -> list[str]:
    conjunction = space.inhabited()
    targets = space.source.sample(range(space.size), space.source.randint(1, min(space.size, 3)))
    values = {t: space.comparison()[0] if space.source.random() < 0.7 else [0] for t in targets}
    images = ppl.Generator_System()
    for generator in space.build(conjunction).minimized_generators():
        is_place = generator.is_point() or generator.is_closure_point()
        old = [int(generator.divisor()) if is_place else 0, *map(int, generator.coefficients())]
        new = [
            sum(a * b for a, b in zip(values[x], old, strict=False)) if x in values else old[x + 1]
            for x in range(space.size)
        ]
        if is_place:
            images.insert((ppl.point if generator.is_point() else ppl.closure_point)(linear([0, *new]), old[0]))
        elif any(new):
            images.insert((ppl.ray if generator.is_ray() else ppl.line)(linear([0, *new])))
    assignments = ";".join(numbers([target, *value]) for target, value in values.items())
    return [text(conjunction), assignments, answer(ppl.NNC_Polyhedron(images))]


def ask_range(space: Space) -> list[str]:
    conjunction, (expression, _) = space.inhabited(), space.comparison()
    polyhedron = space.build(conjunction)
    low, high = polyhedron.minimize(linear(expression)), polyhedron.maximize(linear(expression))
    ends = [
        f"{Fraction(int(end[f'{name}_n']), int(end[f'{name}_d']))} {str(end[attained]).lower()}"
        if end["bounded"]
        else "none"
        for end, name, attained in [(low, "inf", "minimum"), (high, "sup", "maximum")]
    ]
    return [text(conjunction), numbers(expression), ";".join(ends)]


def ask_merge(space: Space) -> list[str]:
    first = space.inhabited()
    second = space.relative(first)
    hull = space.build(first)
    hull.poly_hull_assign(space.build(second))
    is_exact = space.is_covered(constraints(hull), [first, second])
    return [text(first), text(second), answer(hull) if is_exact else "none"]


def ask_covers(space: Space) -> list[str]:
    region = space.inhabited()
    pieces = [space.relative([*region[:2], space.comparison()]) for _ in range(space.source.randint(2, 5))]
    return [text(region), *map(text, pieces), str(space.is_covered(region, pieces)).lower()]


QUESTIONS: dict[str, Callable[[Space], list[str]]] = {
    "new": ask_new,
    "intersect": ask_intersect,
    "includes": ask_includes,
    "eliminate": ask_eliminate,
    "sweep": ask_sweep,
    "assign": ask_assign,
    "range": ask_range,
    "merge": ask_merge,
    "covers": ask_covers,
}


def lines(seed: int, count: int) -> Iterator[str]:
    source = random.Random(seed)
    for kind, ask in QUESTIONS.items():
        for _ in range(count):
            yield "|".join([kind, *ask(Space(source))])


if __name__ == "__main__":
    for line in lines(int(sys.argv[1]), int(sys.argv[2])):
        print(line)
