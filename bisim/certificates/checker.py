"""Checks a certificate by polynomial arithmetic alone. It imports nothing from the engine.

Let the rules be lawful. Then the series of a product of polynomials is the product of their series.
Let some polynomials have the output 0, and let each of their derivatives lie in their ideal. Then
every member of the ideal denotes the zero series, by induction on words. A certificate lists such
polynomials, and cofactors that show each derivative and each obligation of the claim to be a member.
Every step is an identity of polynomials, so it holds for all values of the parameters that satisfy the
assumptions, in every field of the given characteristic.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Iterator, Mapping
from functools import cache, partial
from itertools import combinations

from bisim.certificates.format import (
    BY_SWAP_AND_ROTATE,
    Certificate,
    require,
    right_names,
    well_formed,
)
from bisim.certificates.rings import Monomial, Polynomial, Ring
from bisim.certificates.rules import EPSILON, Rules

Map = Callable[[Polynomial], Polynomial]


class CertifiedAutomaton:
    """Its variables are the generators, their right derivatives, and then the parameters."""

    def __init__(self, data: Certificate) -> None:
        self.letters, self.generators, parameters = [*data["rules"]], [*data["outputs"]], data["parameters"]
        self.series = [*self.generators, *right_names(data)]
        self.own = {*self.generators, *parameters}  # All that the equations and the claim may mention.
        self.ring = ring = Ring([*self.series, *parameters], data["characteristic"])
        ring.assume(data["assumptions"], parameters)
        self.rules = Rules(data, ring)
        self.equations = {
            (a, name): self.state(text, self.own)
            for a, row in data["derivatives"].items()
            for name, text in row.items()
        }
        self.rights = {
            (a, name): r for a, row in data["right_derivatives"].items() for name, r in row.items()
        }
        self.origins = {r: origin for origin, r in self.rights.items()}
        self.outputs = list(ring.variable.values())  # A parameter is its own output.
        for name, text in data["outputs"].items():
            self.outputs[ring.index[name]] = ring.read(text, parameters)
        for r, origin in self.origins.items():  # On the empty word, right and left derivatives agree.
            self.outputs[ring.index[r]] = self.output(self.equations[origin])
        self.left = self.extension(self.left_image)
        self.right = self.extension(self.right_image)  # Right derivatives obey the same rules.

    def state(self, text: str, allowed: Container[str] | None = None) -> Polynomial:
        """A polynomial that denotes a series. A constant does so only if the product has a unit."""
        p = self.ring.read(text, allowed)
        constant = any(not any(m[: len(self.series)]) for m in p)
        fault = f"{text[:60]} has a constant term, but the product has no unit"
        require(self.rules.unital or not constant, fault)
        return p

    def output(self, p: Polynomial) -> Polynomial:
        return self.ring.substitute(p, self.outputs)

    def left_image(self, letter: str, name: str) -> Polynomial:
        if name not in self.origins:
            return self.equations[letter, name]
        last, generator = self.origins[name]  # Right derivatives commute with left ones.
        return self.right[last](self.equations[letter, generator])

    def right_image(self, letter: str, name: str) -> Polynomial:
        require((letter, name) in self.rights, f"the right derivative of {name} by {letter} has no name")
        return self.ring.variable[self.rights[letter, name]]

    def extension(self, image: Callable[[str, str], Polynomial]) -> dict[str, Map]:
        """For each letter, the linear map that has these images of variables. They obey the rules."""
        ring, rules, size = self.ring, self.rules, len(self.series)

        @cache
        def on_monomial(c: str, m: Monomial) -> Polynomial:
            if c == EPSILON:
                return ring.monomial(m)
            if sum(m) < 2:
                return image(c, self.series[m.index(1)]) if any(m) else rules.unit[c]
            f, g = _halves(m)
            if rules.cauchy:
                output = self.output(ring.monomial(f))
                return on_monomial(c, f) * ring.monomial(g) + output * on_monomial(c, g)
            terms = rules.weights[c].items()
            return ring.sum(w * on_monomial(i, f) * on_monomial(j, g) for (i, j), w in terms if w)

        def on_polynomial(c: str, p: Polynomial) -> Polynomial:
            """The parameters in a term are part of its coefficient."""
            pad = (0,) * size
            return ring.sum(on_monomial(c, m[:size]).mul_term((pad + m[size:], k)) for m, k in p.items())

        return {c: partial(on_polynomial, c) for c in self.letters}


def _halves(m: Monomial) -> tuple[Monomial, Monomial]:
    """Two monomials of about equal degree whose product is the given one."""
    first, wanted = [], sum(m) // 2
    for exponent in m:
        first.append(min(exponent, wanted))
        wanted -= first[-1]
    return tuple(first), tuple(e - k for e, k in zip(m, first, strict=True))


def obligations(automaton: CertifiedAutomaton, claim: Mapping[str, str]) -> Iterator[tuple[str, Polynomial]]:
    """Polynomials with distinct labels. If they all denote zero, the claim holds."""
    left, right, letters = automaton.left, automaton.right, automaton.letters
    stated = {key: automaton.state(claim[key], automaton.own) for key in claim.keys() - {"kind", "method"}}

    def swaps(p: Polynomial, suffix: str = "") -> Iterator[tuple[str, Polynomial]]:
        for a, b in combinations(letters, 2):
            yield f"swap {a} {b}{suffix}", left[b](left[a](p)) - left[a](left[b](p))

    if claim["kind"] == "equal":
        yield "claim", stated["left"] - stated["right"]
    elif claim.get("method") == BY_SWAP_AND_ROTATE:  # The two moves generate all permutations of a word.
        yield from swaps(p := stated["series"])
        yield from ((f"rotate {a}", left[a](p) - right[a](p)) for a in letters)
    elif claim["kind"] != "laws":  # Those were checked with the rules.
        # Derivatives that commute on the generators do so on every polynomial, and so on every word.
        for name in automaton.generators:
            yield from swaps(automaton.ring.variable[name], f" in {name}")


def check(data: Certificate) -> None:
    """Return if the certificate proves its claim, and raise Rejected or Malformed if it does not."""
    data = well_formed(data)
    automaton, cofactors = CertifiedAutomaton(data), data["cofactors"]
    ring = automaton.ring
    ideal = {str(k): automaton.state(text) for k, text in enumerate(data["ideal"], 1)}

    def require_member(p: Polynomial, given: Mapping[str, str], what: str) -> None:
        require(given.keys() <= ideal.keys(), f"a cofactor of {what} belongs to no generator of the ideal")
        parts = (ring.read(text) * ideal[k] for k, text in given.items())
        require(ring.vanishes(ring.sum(parts) - p), f"the cofactors do not give {what}")

    wanted = dict(obligations(automaton, data["claim"]))
    require(wanted.keys() == cofactors["obligations"].keys(), "the cofactors are for other obligations")
    for label, p in wanted.items():
        require_member(p, cofactors["obligations"][label], f"the obligation {label!r}")
    for (k, p), row in zip(ideal.items(), cofactors["derivatives"], strict=True):
        require(ring.vanishes(automaton.output(p)), f"generator {k} of the ideal does not have the output 0")
        for a in automaton.letters:
            require_member(automaton.left[a](p), row[a], f"the derivative of generator {k} by {a}")
