"""Families of problems from the literature, each with a cause that once stopped the search.

As in `families`, the algebra is FLINT's, and every claim is true, or false on a known word, by construction.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import permutations
from random import Random

from flint import fmpq_mpoly_ctx

from benchmarks.families import WEIGHTS, Poly, random_word, twins

_TRIPLE = "let D = 1 - 6*m*s1^4 + 4*m*(1 + m)*s1^6 - 3*m^2*s1^8"
_FOUR = ((1, 0, 0), (0, 1, 0), (0, 0, 1), (-1, -1, -1))


def _determinant(rows: Sequence[Sequence[str]]) -> str:
    def sign(order: Sequence[int]) -> str:
        return "+-"[sum(a > b for k, a in enumerate(order) for b in order[k:]) % 2]

    orders = permutations(range(len(rows)))
    return "0 " + " ".join(
        f"{sign(o)} " + "*".join(row[j] for row, j in zip(rows, o, strict=True)) for o in orders
    )


# The arguments, as combinations of the variables, and the identities between their sn, cn and dn.
ELLIPTIC: Mapping[str, tuple[Sequence[Sequence[int]], Sequence[str]]] = {
    "double": (
        ((1,), (2,)),
        ("check s2*(1 - m*s1^4) = 2*s1*c1*d1", "check c2*(1 - m*s1^4) = c1^2 - s1^2*d1^2"),
    ),
    "triple": (
        ((1,), (3,)),
        (
            _TRIPLE,
            "check s2*D = 3*s1 - 4*(1 + m)*s1^3 + 6*m*s1^5 - m^2*s1^9",
            "check c2*D = c1*(1 - 4*s1^2 + 6*m*s1^4 - 4*m^2*s1^6 + m^2*s1^8)",
            "check d2*D = d1*(1 - 4*m*s1^2 + 6*m*s1^4 - 4*m*s1^6 + m^2*s1^8)",
        ),
    ),
    "sum_and_difference": (
        ((1, 0), (0, 1), (1, 1), (1, -1)),
        ("check s3*s4*(1 - m*s1^2*s2^2) = s1^2 - s2^2",),
    ),
    "three_arguments": (((1, 0), (0, 1), (-1, -1)), ("check d1*d2*d3 - m*c1*c2*c3 = 1 - m",)),
    "four_arguments": (
        _FOUR,
        ("check d1*d2*d3*d4 - m*c1*c2*c3*c4 + m*(1 - m)*s1*s2*s3*s4 = 1 - m",),
    ),
    "four_determinant": (
        _FOUR,
        (f"check {_determinant([[f's{k}', f'c{k}', f'd{k}', '1'] for k in range(1, 5)])} = 0",),
    ),
    "four_quotients": (_FOUR, ("check (s1*c2 - s2*c1)*(d3 - d4) + (s3*c4 - s4*c3)*(d1 - d2) = 0",)),
    "sum_of_three": (
        ((1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 1)),
        (
            "let D = 1 - m*s1^2*s2^2",
            "let S = s1*c2*d2 + s2*c1*d1",
            "let C = c1*c2 - s1*s2*d1*d2",
            "let E = d1*d2 - m*s1*s2*c1*c2",
            "check s4*(D^2 - m*S^2*s3^2) = S*D*c3*d3 + s3*C*E",
        ),
    ),
}


def elliptic(name: str, modulus: str = "m") -> str:
    """Identities of Jacobi's functions. The square of the modulus is the parameter m, or a number."""
    arguments, claims = ELLIPTIC[name]
    variables = "xyz"[: len(arguments[0])]
    lines = [f"variables {', '.join(variables)}", "parameters m" if modulus == "m" else f"let m = {modulus}"]
    origin = ", ".join("0" for _ in variables)
    for k, argument in enumerate(arguments, 1):
        for f, value, slope in (("s", 0, f"c{k}*d{k}"), ("c", 1, f"-s{k}*d{k}"), ("d", 1, f"-m*s{k}*c{k}")):
            lines.append(f"{f}{k}({origin}) = {value}")
            lines += [f"d_{x} {f}{k} = ({n})*({slope})" for x, n in zip(variables, argument, strict=True)]
    return "\n".join([*lines, *claims, ""])


def implicit(size: int, seed: int = 0) -> str:
    """Streams y with E(X, y) = 0, for random quadratic E, by the implicit function theorem for streams.

    The theorem (Boreale, Collodi and Gorla) turns E into the linear system M·y' = −b, whose inverse
    determinant is one more stream. The claim is that the solution of those equations satisfies E.
    """
    random = Random(seed)
    x, *y = fmpq_mpoly_ctx.get(("X", *(f"y{i}" for i in range(size))), "degrevlex").gens()
    equations = [
        y[i]
        - random.choice(WEIGHTS) * x
        - (y[(i + 1) % size] + random.choice(WEIGHTS) * random.choice(y)) * random.choice(y)
        for i in range(size)
    ]
    return _implicit(equations)


def coloured_trees(colours: int) -> str:
    """The same for binary trees in which no node has the colour of its parent."""
    x, *y = fmpq_mpoly_ctx.get(("X", *(f"y{i}" for i in range(colours))), "degrevlex").gens()
    return _implicit([y[i] - (i + 1) * x - (sum(y) - y[i]) ** 2 for i in range(colours)])


def _implicit(equations: Sequence[Poly]) -> str:
    """All the outputs are 0, and the linear part of E in y is the identity."""
    size = len(equations)
    ring = fmpq_mpoly_ctx.get(("X", *(f"y{i}" for i in range(size)), "w"), "degrevlex")
    *variables, w = ring.gens()

    def quotients(p: Poly) -> list[Poly]:
        """The q with p − p(0) = Σ qᵢ·xᵢ, so that p' = Σ qᵢ·xᵢ'."""
        found = []
        for x in variables:
            q, p = divmod(p, x)
            found.append(q)
        return found

    def determinant(rows: Sequence[Sequence[Poly]]) -> Poly:
        minors = ([[*row[:j], *row[j + 1 :]] for row in rows[1:]] for j in range(len(rows)))
        return sum((-1) ** j * rows[0][j] * determinant(m) for j, m in enumerate(minors)) if rows else w**0

    rows = [quotients(e.compose(*variables, ctx=ring)) for e in equations]
    main = determinant([row[1:] for row in rows])
    slopes = [
        -w * determinant([[*row[1 : j + 1], row[0], *row[j + 2 :]] for row in rows]) for j in range(size)
    ]
    inverse = -w * sum(q * slope for q, slope in zip(quotients(main), [w**0, *slopes], strict=True))
    lines = ["product cauchy", "X(0) = 0", "X' = 1", "w(0) = 1", f"w' = {inverse}"]
    lines += [line for i, slope in enumerate(slopes) for line in (f"y{i}(0) = 0", f"y{i}' = {slope}")]
    return "\n".join([*lines, *(f"check {e} = 0" for e in equations), ""])


def late_word(length: int, seed: int = 0, factor: str = "1") -> str:
    """Twins over a Hadamard and a shuffle letter, and one long word, times a factor, added to one of them."""
    claim = f'check not x0 = y0 + ({factor})*"{random_word(length, seed)}"'
    return twins("mixed", 4, seed, letters=2).replace("check x0 = y0", claim)


def late_chain(length: int, seed: int = 0, inside: int = 0) -> str:
    """Twins again, and a chain of nonlinear delays, which is added to the claim or `inside` an equation."""
    random, lines = Random(seed), []
    for i in range(length - inside):
        lines.append(f"z{i}(0) = 0")
        letter = random.choice("ab")
        for a in "ab":
            onward = f"z{i + 1}*(x{random.randrange(4)}^2 + 1) + " * (a == letter)
            lines.append(f"d_{a} z{i} = {onward}z{i}*x{random.randrange(4)}")
    lines += [f"z{length - inside}(0) = 1", *(f"d_{a} z{length - inside} = x1" for a in "ab")]
    text = twins("mixed", 4, seed, letters=2)
    text = text.replace("d_b y0 = ", "d_b y0 = z0 + ") if inside else text
    return text.replace("check x0 = y0", "\n".join([*lines, "check not x0 = y0" + " + z0" * (not inside)]))


def period(order: int) -> list[int]:
    """Random numbers, and one more that makes their sum 0."""
    values = Random(order).choices(WEIGHTS, k=order)
    return [*values, -sum(values)]


def long_recurrence(order: int) -> str:
    """Any order + 1 consecutive terms of the stream f0 have the sum 0, so they repeat."""
    lines = [f"f{k}(0) = {value}" for k, value in enumerate(period(order)[:order])]
    lines += [f"f{k}' = f{k + 1}" for k in range(order - 1)]
    return "\n".join(
        ["product cauchy", *lines, f"f{order - 1}' = -" + " - ".join(f"f{k}" for k in range(order)), ""]
    )


def stuffle_twins(size: int, seed: int = 0) -> str:
    """A random quadratic automaton under the stuffle on three letters, and itself in other coordinates."""
    random = Random(seed)
    x, y = (fmpq_mpoly_ctx.get(tuple(f"{v}{i}" for i in range(size)), "degrevlex").gens() for v in "xy")
    outputs = [random.choice(WEIGHTS) for _ in x]

    def quadratic(linear: Poly) -> Poly:
        return random.choice(WEIGHTS) * random.choice(x) * random.choice(x) + random.choice(WEIGHTS) * linear

    # The k-th entry of a row is the derivative by the letter of weight k.
    rows = [[g, *(quadratic(x[(i + k) % size]) for k in (1, 2, 3))] for i, g in enumerate(x)]
    new, old = [list(row) for row in rows], list(y)
    for i in range(1, size):
        c = random.choice(WEIGHTS)
        added = [c * p for p in rows[i - 1]]
        if i == size - 1:  # One coordinate is quadratic. Rows multiply as polynomials in the weight.
            added = [p + sum(rows[0][j] * rows[1][k - j] for j in range(k + 1)) for k, p in enumerate(added)]
        new[i], old[i] = [p + q for p, q in zip(rows[i], added, strict=True)], y[i] - added[0].compose(*old)
    lines = ["alphabet a, b, c", "product stuffle"]
    for name, table, values in (("x", rows, x), ("y", new, old)):
        for i, (own, *images) in enumerate(table):
            lines.append(f"{name}{i}(0) = {own(*outputs)}")
            lines += [f"d_{a} {name}{i} = {p.compose(*values)}" for a, p in zip("abc", images, strict=True)]
    return "\n".join([*lines, "check x0 = y0", ""])
