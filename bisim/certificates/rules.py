"""The checker's product rules, with their laws and unit. This imports nothing from the engine.

With d_ε f = f, a bilinear rule is  d_c(f*g) = Σ γ(c; i, j) d_i f * d_j g.  The γ are the structure constants
of an algebra, and f ↦ Σ d_i f·e_i takes the product of series to its product. So the product is commutative
and associative if the algebra is, and a unit e_ε + Σ u_a e_a of the algebra gives the one with d_a 1 = u_a·1.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from bisim.certificates.format import Certificate, require
from bisim.certificates.rings import Polynomial, Ring

EPSILON = ""
_FACTORS = ("f", "f'", "g", "g'", "f(0)")


class Rules:
    """Lawful rules for all letters, or Cauchy's rule over one letter."""

    def __init__(self, data: Certificate, ring: Ring) -> None:
        self.ring, self.cauchy, parameters = ring, False, data["parameters"]
        self.weights: dict[str, dict[tuple[str, str], Polynomial]] = {EPSILON: {(EPSILON, EPSILON): ring.one}}
        for c, text in data["rules"].items():
            self.weights[c] = row = self._read(text, c, parameters)
            for i, others in data["across"].get(c, {}).items():
                for j, weight in others.items():
                    row[i, j] = row.get((i, j), ring.zero) + ring.read(weight, parameters)
        require(not self.cauchy or (len(data["rules"]) == 1 and not data["across"]), _lawless(data, c))
        for c in data["rules"]:
            require(self.cauchy or all(map(ring.vanishes, self._defects(c))), _lawless(data, c))
        rates = {a: self._only_rate(a) for a in data["rules"]}
        rates |= {a: ring.read(text, parameters) for a, text in data["unit"].items()}
        self.unit = {EPSILON: ring.one, **rates}
        self.unital = all(map(ring.vanishes, self._unit_defects(rates)))
        require(self.unital or not data["unit"], "the unit that it names is not the unit of the product")

    def _read(self, text: str, c: str, parameters: Sequence[str]) -> dict[tuple[str, str], Polynomial]:
        """The weights of f*g, f'*g, f*g' and f'*g'."""
        own = [name for name in parameters if name not in _FACTORS]
        local = Ring([*_FACTORS, *own], self.ring.characteristic)
        rule = local.read(text)
        f, df, g, dg, f0 = (local.variable[name] for name in _FACTORS)
        if rule == df * g + f0 * dg:
            self.cauchy = True
            return {}
        factors = {(EPSILON, EPSILON): (f, g), (c, EPSILON): (df, g), (EPSILON, c): (f, dg), (c, c): (df, dg)}
        at_zero = [local.zero] * len(_FACTORS) + [local.variable[name] for name in own]
        weights = {pair: local.substitute(rule.diff(x).diff(y), at_zero) for pair, (x, y) in factors.items()}
        bilinear = rule == local.sum(weights[pair] * x * y for pair, (x, y) in factors.items())
        require(bilinear, f"the rule {text[:80]} is not lawful")
        scalars = [self.ring.zero] * len(_FACTORS) + [self.ring.variable[name] for name in own]
        return {pair: self.ring.substitute(weight, scalars) for pair, weight in weights.items()}

    def _defects(self, c: str) -> Iterator[Polynomial]:
        """The coordinates c of e_i e_j − e_j e_i, and of (e_i e_j) e_k − e_i (e_j e_k)."""
        row, zero = self.weights[c], self.ring.zero
        yield from (weight - row.get((j, i), zero) for (i, j), weight in row.items())
        sums: dict[tuple[str, str, str], Polynomial] = defaultdict(lambda: zero)
        for (x, y), outer in row.items():
            for (i, j), inner in self.weights[x].items():
                sums[i, j, y] += outer * inner
            for (j, k), inner in self.weights[y].items():
                sums[x, j, k] -= outer * inner
        yield from sums.values()

    def _only_rate(self, a: str) -> Polynomial:
        """The u_a that a rule in its own letter allows, if any: α + βu = 0 and β + γu = 1."""
        pairs = ((EPSILON, EPSILON), (a, EPSILON), (a, a))
        alpha, beta, gamma = (self.weights[a].get(pair, self.ring.zero) for pair in pairs)
        return (1 - beta).quo(gamma) if gamma else -alpha

    def _unit_defects(self, rates: dict[str, Polynomial]) -> Iterator[Polynomial]:
        """The coordinates of u·e_j − e_j. Cauchy's product has the unit with u_a = 0."""
        for c, rate in rates.items():
            sums = defaultdict(lambda: self.ring.zero, {c: rate if self.cauchy else -self.ring.one})
            for (i, j), weight in self.weights[c].items():
                sums[j] += self.unit[i] * weight
            yield from sums.values()


def _lawless(data: Certificate, c: str) -> str:
    return f"the rule {'for ' + c[:40] if data['across'] else data['rules'][c][:80]} is not lawful"
