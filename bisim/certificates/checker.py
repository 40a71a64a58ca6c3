"""Checks a certificate by polynomial arithmetic alone. It imports nothing from the engine.

Let the rules be lawful. Then the series of a product of polynomials is the product of their series.
Let some polynomials have the output 0, and let each of their derivatives lie in their ideal. Then
every member of the ideal denotes the zero series, by induction on words. A certificate lists such
polynomials, and cofactors that show each derivative and each obligation of the claim to be a member.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any

FORMAT, VERSION = "coalg certificate", 1
NAME = r"[^\W\d]\w*"

Polynomial = Any  # An element of one of SymPy's polynomial rings.

_FACTOR = re.compile(rf"([0-9]+)(?:/([0-9]+))?|({NAME}(?:'|\(0\))?)(?:\^([0-9]{{1,18}}))?")


class Rejected(Exception):
    """The certificate is well formed, and does not prove its claim."""


def require(condition: object, fault: str) -> None:
    if not condition:
        raise Rejected(fault)


def integer(digits: str) -> int:
    """Python's own conversion refuses long numbers."""
    half = len(digits) // 2
    return int(digits) if half < 1000 else integer(digits[:-half]) * 10**half + integer(digits[-half:])


class Ring:
    """Polynomials in named variables, read from expanded text such as -3/2*x^2*y + 1."""

    def __init__(self, names: Sequence[str]) -> None:
        from sympy import QQ
        from sympy.polys.rings import PolyRing

        self.ring = PolyRing(
            [f"x{i}" for i in range(len(names) + 1)], QQ
        )  # One spare, as it may not be empty.
        self.index = {name: i for i, name in enumerate(names)}
        self.variable = dict(zip(names, self.ring.gens, strict=False))

    def read(self, text: str, allowed: Any = None) -> Polynomial:
        terms: dict[tuple[int, ...], Any] = {}
        pieces = re.split(r"([-+])", text if text.lstrip().startswith("-") else "+" + text)
        for sign, term in zip(pieces[1::2], pieces[2::2], strict=True):
            c, exponents = self.ring.domain(-1 if sign == "-" else 1), [0] * self.ring.ngens
            for factor in term.split("*"):
                if not (match := _FACTOR.fullmatch(factor.strip())) or not integer(match[2] or "1"):
                    raise ValueError(f"{factor.strip()[:40]!r} is neither a number nor a power of a name")
                if match[1]:
                    c *= self.ring.domain(integer(match[1]), integer(match[2] or "1"))
                else:
                    require(
                        match[3] in (self.index if allowed is None else allowed),
                        f"{match[3]} may not occur in {text[:60]}",
                    )
                    exponents[self.index[match[3]]] += int(match[4] or 1)
            terms[tuple(exponents)] = terms.get(tuple(exponents), 0) + c
        return self.ring.from_dict(terms)


class Rule:
    """(f*g)' = α f*g + β (f'*g + f*g') + γ f'*g' with αγ = β(β − 1), or Cauchy's rule over one letter."""

    def __init__(self, text: str, ring: Ring, parameters: Sequence[str], letters: int) -> None:
        factors = ("f", "f'", "g", "g'", "f(0)")
        own = [name for name in parameters if name not in factors]
        local = Ring([*factors, *own])
        rule, (f, df, g, dg, f0) = local.read(text), local.ring.gens[:5]
        self.cauchy = letters == 1 and rule == df * g + f0 * dg
        alpha, beta, gamma = (rule.diff(a).diff(b) for a, b in ((f, g), (df, g), (df, dg)))
        scalars = not any(any(m[:5]) for p in (alpha, beta, gamma) for m in p.monoms())
        shaped = scalars and rule == alpha * f * g + beta * (df * g + f * dg) + gamma * df * dg
        require(
            self.cauchy or (shaped and alpha * gamma == beta * (beta - 1)),
            f"the rule {text[:80]} is not lawful",
        )
        images = [ring.ring.zero] * 5 + [ring.variable[name] for name in own]
        self.alpha, self.beta, self.gamma = (substitute(p, images, ring.ring) for p in (alpha, beta, gamma))
        # The unit's derivative u·1 has α + βu = 0 and β + γu = 1.
        rate = (1 - self.beta) // self.gamma if self.gamma else -self.alpha
        self.unit_rate = (
            rate if self.alpha + self.beta * rate == 0 and self.beta + self.gamma * rate == 1 else None
        )


def substitute(p: Polynomial, images: Sequence[Polynomial], ring: Any) -> Polynomial:
    total = ring.zero
    for monomial, c in p.items():
        term = ring.one * c
        for image, exponent in zip(images, monomial, strict=False):
            if exponent:
                term *= image**exponent
        total += term
    return total


class Automaton:
    def __init__(self, data: Mapping[str, Any]) -> None:
        self.letters, self.parameters = list(data["rules"]), data["parameters"]
        self.generators, rights = list(data["outputs"]), data["right_derivatives"]
        moving = [*self.generators, *(name for row in rights.values() for name in row.values())]
        names = [*moving, *self.parameters]
        require(
            self.letters and all(a.split() == [a] for a in self.letters),
            "the letters are not words without spaces",
        )
        require(
            len(set(names)) == len(names) and all(re.fullmatch(NAME, n) for n in names),
            "the names are not distinct identifiers",
        )
        require(
            set(data["derivatives"]) == set(self.letters) >= set(rights),
            "the letters of the rules and the equations differ",
        )
        require(
            all(set(row) == set(self.generators) for row in data["derivatives"].values()),
            "the outputs and the equations have different generators",
        )
        require(
            all(set(row) <= set(self.generators) for row in rights.values()),
            "a right derivative is of no generator",
        )
        self.ring, self.size = Ring(names), len(moving)
        self.rules = {
            a: Rule(text, self.ring, self.parameters, len(self.letters)) for a, text in data["rules"].items()
        }
        self.own = {*self.generators, *self.parameters}
        index, variable = self.ring.index, self.ring.variable
        self.outputs = [variable[name] for name in names]
        for name, text in data["outputs"].items():
            self.outputs[index[name]] = self.ring.read(text, self.parameters)
        images = {
            a: {index[n]: self.state(text, self.own) for n, text in row.items()}
            for a, row in data["derivatives"].items()
        }
        self.left = {a: self.extension(a, images[a]) for a in self.letters}
        # A right derivative R obeys its letter's rule, has the output of the left one, and commutes with all of those.
        self.right = {
            a: self.extension(a, {index[n]: variable[r] for n, r in rights.get(a, {}).items()})
            for a in self.letters
        }
        self.images = images
        self.origins = {index[r]: (a, index[n]) for a, row in rights.items() for n, r in row.items()}
        for r, (a, i) in self.origins.items():
            self.outputs[r] = self.output(images[a][i])

    def state(self, text: str, allowed: Any = None) -> Polynomial:
        p = self.ring.read(text, allowed)
        unital = all(rule.unit_rate is not None for rule in self.rules.values())
        require(
            unital or all(any(m[: self.size]) for m in p.keys()),
            f"{text[:60]} has a constant term, but the product has no unit",
        )  # noqa: SIM118
        return p

    def output(self, p: Polynomial) -> Polynomial:
        return substitute(p, self.outputs, self.ring.ring)

    def extension(self, letter: str, images: dict[int, Polynomial]) -> Callable[[Polynomial], Polynomial]:
        """The map on polynomials that has these values on generators, and obeys the letter's rule."""
        rule, ring, known = self.rules[letter], self.ring.ring, {}  # type: ignore[var-annotated]
        padding = (0,) * (ring.ngens - self.size)

        def on_generator(i: int) -> Polynomial:
            if i not in images:
                require(i in self.origins and images is self.images[letter], "a right derivative has no name")
                a, origin = self.origins[i]
                images[i] = self.right[a](images[origin])
            return images[i]

        def on_monomial(m: tuple[int, ...]) -> Polynomial:
            if (degree := sum(m)) < 2:
                return on_generator(m.index(1)) if degree else rule.unit_rate
            if m not in known:
                left, rest = [], degree // 2  # The first half of the factors, in the order of the generators.
                for exponent in m:
                    left.append(min(exponent, rest))
                    rest -= left[-1]
                halves = tuple(left), tuple(e - k for e, k in zip(m, left, strict=True))
                (f, g), (df, dg) = (
                    (ring.from_dict({h + padding: 1}) for h in halves),
                    map(on_monomial, halves),
                )
                if rule.cauchy:
                    known[m] = df * g + self.output(f) * dg
                else:
                    known[m] = rule.alpha * f * g + rule.beta * (df * g + f * dg) + rule.gamma * df * dg
            return known[m]

        def on_polynomial(p: Polynomial) -> Polynomial:
            zeros = (0,) * self.size
            return total(
                ring,
                (on_monomial(m[: self.size]).mul_term((zeros + m[self.size :], c)) for m, c in p.items()),
            )

        return on_polynomial


def total(ring: Any, parts: Iterator[Polynomial]) -> Polynomial:
    terms: dict[tuple[int, ...], Any] = {}
    for part in parts:
        for monomial, c in part.items():
            terms[monomial] = terms.get(monomial, 0) + c
    return ring.from_dict(terms)


def obligations(automaton: Automaton, claim: Mapping[str, str]) -> Iterator[tuple[str, Polynomial]]:
    """The polynomials that must denote zero, for the claim to hold."""
    left, right, kind = automaton.left, automaton.right, (claim["kind"], claim.get("method"))
    if kind == ("laws", None):  # The rules have been checked already.
        return
    if kind == ("equal", None):
        yield (
            "claim",
            automaton.state(claim["left"], automaton.own) - automaton.state(claim["right"], automaton.own),
        )
        return
    require(
        kind in (("solvable", None), ("commutative", "generators"), ("commutative", "swap and rotate")),
        "the claim is of no known kind",
    )
    subjects = {f" in {name}": automaton.ring.variable[name] for name in automaton.generators}
    if claim["kind"] == "commutative":
        p = automaton.state(claim["series"], automaton.own)
        if claim["method"] == "swap and rotate":
            subjects = {"": p}
            yield from ((f"rotate {a}", left[a](p) - right[a](p)) for a in automaton.letters)
    for where, q in subjects.items():
        for a, b in combinations(automaton.letters, 2):
            yield f"swap {a} {b}{where}", left[b](left[a](q)) - left[a](left[b](q))


def check(data: Mapping[str, Any]) -> None:
    """Return if the certificate proves its claim, and raise Rejected if it does not."""
    automaton, cofactors = Automaton(data), data["cofactors"]
    ideal = {str(k): automaton.state(text) for k, text in enumerate(data["ideal"], 1)}

    def member(p: Polynomial, given: Mapping[str, str], what: str) -> None:
        require(set(given) <= set(ideal), f"a cofactor of {what} belongs to no generator of the ideal")
        parts = (automaton.ring.read(text) * ideal[k] for k, text in given.items())
        require(total(automaton.ring.ring, parts) == p, f"the cofactors do not give {what}")

    wanted = dict(obligations(automaton, data["claim"]))
    require(
        set(wanted) == set(cofactors["obligations"]),
        "the cofactors are not for the obligations of this claim",
    )
    for label, p in wanted.items():
        member(p, cofactors["obligations"][label], f"the obligation {label!r}")
    require(
        len(cofactors["derivatives"]) == len(ideal), "the cofactors are not for the generators of this ideal"
    )
    for (k, p), rows in zip(ideal.items(), cofactors["derivatives"], strict=True):
        require(not automaton.output(p), f"generator {k} of the ideal does not have the output 0")
        require(
            set(rows) == set(automaton.letters), f"the cofactors of generator {k} are not for the letters"
        )
        for letter in automaton.letters:
            member(automaton.left[letter](p), rows[letter], f"the derivative of generator {k} by {letter}")
