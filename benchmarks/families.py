"""Seeded families of problems, as the text of problem files. Every claim is true by construction.

The algebra here is FLINT's and none of the engine's, so a family cannot share a mistake with it.

    python -m benchmarks.families twins mixed 6 1 > twins.coalg
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from math import comb
from random import Random
from typing import Any

from flint import fmpz, fmpz_mpoly_ctx, fmpz_poly

Poly = Any
Vector = dict[int, int]

MIXED = ("hadamard", "shuffle", "infiltration")
PRODUCTS = (*MIXED, "mixed", "cauchy")
WEIGHTS = (-2, -1, 1, 2)


def twins(product: str, size: int, seed: int = 0, letters: int | None = None, bends: int = 1) -> str:
    """A random quadratic automaton equals itself in other coordinates, `bends` of which are quadratic."""
    random, rules = Random(seed), _rules(product, letters)
    x = _ring("x", size).gens()
    outputs = [random.choice(WEIGHTS) for _ in x]
    # Each derivative by the first letter mentions the next generator, so that the claim reaches them all.
    derivatives = {
        a: [_quadratic(random, x, x[(i + 1) % size] if a == "a" else random.choice(x)) for i in range(size)]
        for a in rules
    }
    twin, _ = _in_other_coordinates(random, rules, outputs, derivatives, bends)
    lines = [*_equations("x", outputs, derivatives), *twin, "check x0 = y0"]
    return _file("One automaton in two coordinate systems.", rules, lines)


def commutative_among_others(product: str, size: int, seed: int = 0, letters: int | None = None) -> str:
    """A commutative series, in coordinates that mix it with `size` generators that are not commutative."""
    random, rules = Random(seed), _rules(product, letters)
    x = _ring("x", len(rules) + size).gens()
    core, others = x[: len(rules)], x[len(rules) :]
    outputs = [random.choice(WEIGHTS) for _ in x]

    def row(own: Poly, rule: str) -> list[Poly]:
        """A letter moves its own generator of the core, and leaves the rest of the core alone."""
        moved = random.choice(WEIGHTS) * own**2 + own + random.choice(WEIGHTS)
        still = [g if rule == "hadamard" else 0 * g for g in core]
        return [
            *(moved if g == own else rest for g, rest in zip(core, still, strict=True)),
            *(_quadratic(random, x, random.choice(x)) for _ in others),
        ]

    derivatives = {a: row(own, rules[a]) for a, own in zip(rules, core, strict=True)}
    # Reversed, so that the change of coordinates adds the others to the core.
    backwards = {a: [p.compose(*x[::-1]) for p in ps[::-1]] for a, ps in derivatives.items()}
    lines, old = _in_other_coordinates(random, rules, outputs[::-1], backwards, bends=0)
    series = old[-1] * old[-len(core)] + sum(old[-len(core) :])
    claim = f"check commutative {series}"
    return _file("Commutative, though its generators are not.", rules, [*lines, claim])


def linear_twins(states: int, seed: int = 0) -> str:
    """A sparse weighted automaton equals itself in another basis."""
    random, rules = Random(seed), _rules("shuffle", 2)
    outputs = [random.randint(-2, 2) for _ in range(states)]

    def vector(first: int) -> Vector:
        return {j: random.choice(WEIGHTS) for j in (first, *random.choices(range(states), k=2))}

    rows = {a: [vector((i + step) % states) for i in range(states)] for step, a in enumerate(rules, 1)}
    # An odd coordinate gains the one before it; then an even one, but the first, gains the one before it.
    new, old = [{i: 1} for i in range(states)], [{i: 1} for i in range(states)]
    for i in (*range(1, states, 2), *range(2, states, 2)):
        new[i] = _combined({i: 1, i - 1: 1}, new)
    for i in (*range(2, states, 2), *range(1, states, 2)):
        old[i] = _combined({i: 1, i - 1: -1}, old)
    twin_outputs = [sum(c * outputs[j] for j, c in v.items()) for v in new]
    twin_rows = {a: [_combined(_combined(v, rows[a]), old) for v in new] for a in rules}
    lines = [
        *_equations("x", outputs, {a: [_linear("x", v) for v in rows[a]] for a in rules}),
        *_equations("y", twin_outputs, {a: [_linear("y", v) for v in twin_rows[a]] for a in rules}),
        "check x0 = y0",
    ]
    return _file("One weighted automaton in two bases.", rules, lines)


def multiple_angle(n: int) -> str:
    """cos(nx) is a Chebyshev polynomial in cos x."""
    (c,) = fmpz_mpoly_ctx.get(("c",)).gens()
    chebyshev = sum(k * c**i for i, k in enumerate(fmpz_poly.chebyshev_t(n).coeffs()))
    lines = [
        *("s(0) = 0", "c(0) = 1", "u(0) = 0", "v(0) = 1"),
        *("d_a s = c", "d_a c = -s", f"d_a u = {n}*v", f"d_a v = -{n}*u"),
        f"check v = {chebyshev}",
    ]
    return _file(f"cos({n}x) is a Chebyshev polynomial in cos x.", {"a": "shuffle"}, lines)


def lucas_multiple(k: int) -> str:
    """The Lucas number L(kn) is a Dickson polynomial in L(n) and (−1)ⁿ."""
    f, g, e = fmpz_mpoly_ctx.get(("f", "g", "e")).gens()
    dickson = sum(
        k * comb(k - i, i) // (k - i) * (-e) ** i * (2 * g - f) ** (k - 2 * i) for i in range(k // 2 + 1)
    )
    before, at, after = (fmpz.fib_ui(k + i) for i in (-1, 0, 1))
    lines = [
        *("f(0) = 0", "g(0) = 1", "p(0) = 0", "q(0) = 1", "e(0) = 1"),
        *("d_a f = g", "d_a g = f + g", "d_a e = -e"),
        *(f"d_a p = {before}*p + {at}*q", f"d_a q = {at}*p + {after}*q"),
        f"check 2*q - p = {dickson}",
    ]
    return _file(f"The Lucas number L({k}n) from L(n).", {"a": "hadamard"}, lines)


def catalan(terms: int) -> str:
    """The first Catalan numbers."""
    return f"product cauchy\nc(0) = 1\nc' = c^2\nshow c up to {terms - 1}\n"


def tangent(terms: int) -> str:
    """The first derivatives of tan at 0."""
    return f"product shuffle\nt(0) = 0\nt' = 1 + t^2\nshow t up to {terms - 1}\n"


def random_word(length: int, seed: int = 0) -> str:
    """A word over a and b."""
    return "".join(Random(seed).choices("ab", k=length))


def linear_word(length: int, seed: int = 0) -> str:
    """The coefficient of a long word in a weighted automaton: its value in binary, with b for 1."""
    lines = [
        *("value(0) = 0", "power(0) = 1"),
        *("d_a value = value", "d_b value = value + power", "d_a power = 2*power", "d_b power = 2*power"),
        f'show value at "{random_word(length, seed)}"',
    ]
    return _file("A word read as a binary number.", _rules("shuffle", 2), lines)


def hadamard_word(length: int, seed: int = 0) -> str:
    """The coefficient of a long word in a nonlinear automaton: the factorial of its number of a's."""
    lines = [
        *("f(0) = 1", "n(0) = 1", "d_a f = n*f", "d_a n = n + 1", "d_b f = f", "d_b n = n"),
        f'show f at "{random_word(length, seed)}"',
    ]
    return _file("The factorial of the number of a's.", _rules("hadamard", 2), lines)


def _rules(product: str, letters: int | None) -> dict[str, str]:
    """The product of each letter."""
    if product not in PRODUCTS:
        raise ValueError(f"the product is one of {', '.join(PRODUCTS)}, not {product!r}")
    count = letters or {"mixed": 3, "cauchy": 1}.get(product, 2)
    if product == "cauchy" and count > 1:
        raise ValueError("the Cauchy product is commutative over one letter only")
    return {chr(ord("a") + i): MIXED[i % 3] if product == "mixed" else product for i in range(count)}


def _ring(name: str, size: int) -> Any:
    return fmpz_mpoly_ctx.get(tuple(f"{name}{i}" for i in range(size)), "degrevlex")


def _quadratic(random: Random, x: Sequence[Poly], linear: Poly) -> Poly:
    square = random.choice(x) * random.choice(x)
    return random.choice(WEIGHTS) * square + random.choice(WEIGHTS) * linear + random.randint(0, 1)


def _derivative(rule: str, p: Poly, images: Sequence[Poly], outputs: Sequence[int]) -> Poly:
    x = p.context().gens()
    if rule == "hadamard":
        return p.compose(*images)
    if rule == "infiltration":
        return p.compose(*(g + image for g, image in zip(x, images, strict=True))) - p
    if rule == "shuffle":
        return sum(p.derivative(i) * image for i, image in enumerate(images))
    total = 0 * p
    for i, image in enumerate(images):  # Cauchy: divided differences, one generator after another.
        rest = p.subs({i: outputs[i]})
        total, p = total + (p - rest) / (x[i] - outputs[i]) * image, rest
    return total


def _in_other_coordinates(
    random: Random,
    rules: Mapping[str, str],
    outputs: Sequence[int],
    derivatives: Mapping[str, Sequence[Poly]],
    bends: int,
) -> tuple[list[str], list[Poly]]:
    """The equations after a triangular change from x to y that keeps x0, and each x in terms of y."""
    size = len(outputs)
    x, y = _ring("x", size).gens(), _ring("y", size).gens()
    new, old = list(x), list(y)
    for i in range(1, size):
        added = random.choice(WEIGHTS) * x[i - 1]
        if i >= size - bends:
            added += random.choice(WEIGHTS) * x[0] * random.choice(x[: max(1, size - bends)])
        new[i], old[i] = x[i] + added, y[i] - added.compose(*old)
    rows = {a: [_derivative(rules[a], p, derivatives[a], outputs).compose(*old) for p in new] for a in rules}
    return _equations("y", [p(*outputs) for p in new], rows), old


def _combined(weights: Vector, vectors: Sequence[Vector]) -> Vector:
    total: Vector = {}
    for i, weight in weights.items():
        for j, c in vectors[i].items():
            total[j] = total.get(j, 0) + weight * c
    return {j: c for j, c in total.items() if c}


def _linear(name: str, vector: Vector) -> str:
    return " + ".join(f"{c}*{name}{j}" for j, c in sorted(vector.items())).replace("+ -", "- ") or "0"


def _equations(name: str, outputs: Sequence[int], derivatives: Mapping[str, Sequence[object]]) -> list[str]:
    return [
        *(f"{name}{i}(0) = {value}" for i, value in enumerate(outputs)),
        *(f"d_{a} {name}{i} = {p}" for a, row in derivatives.items() for i, p in enumerate(row)),
    ]


def _file(comment: str, rules: Mapping[str, str], lines: Iterable[str]) -> str:
    products = [f"product {rule} on {a}" for a, rule in rules.items()]
    if len(set(rules.values())) == 1:
        products = [f"product {rules['a']}"]
    return "\n".join([f"# {comment}", f"alphabet {', '.join(rules)}", *products, *lines, ""])


FAMILIES: dict[str, Callable[..., str]] = {
    family.__name__: family
    for family in (
        twins,
        commutative_among_others,
        linear_twins,
        multiple_angle,
        lucas_multiple,
        catalan,
        tangent,
        linear_word,
        hadamard_word,
    )
}

if __name__ == "__main__":
    if len(sys.argv) < 3 or sys.argv[1] not in FAMILIES:
        sys.exit(f"usage: python -m benchmarks.families {{{','.join(FAMILIES)}}} ARGUMENT ...")
    print(FAMILIES[sys.argv[1]](*(int(a) if a.isdigit() else a for a in sys.argv[2:])), end="")
