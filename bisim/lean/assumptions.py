"""Proofs that a value is 0 under what is assumed of numbers.

The kernel decides that by a Gröbner basis, and keeps no cofactors. Here a division gives them, and Lean's own
`grind` confirms each member of the basis that was not assumed as it stands.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable

from attrs import evolve

from bisim.kernel.normal import Atom
from bisim.lean.atoms import Valuation
from bisim.lean.blocks import call
from bisim.lean.induction import conjunction
from bisim.lean.script import COMPUTED, Script
from coalg.ideals.division import Ideal
from coalg.polynomials import Polynomial, primitive
from coalg.runtime.work import finish
from coalg.scalars import ONE
from coalg.terms import table


def total(proofs: Iterable[str], is_series: bool) -> str:
    """That a sum is 0, from proofs that its summands are. It is grouped in halves."""
    kind = "Null" if is_series else "Nil"
    return conjunction(list(proofs), f"({kind}.add {{}} {{}})", f"{kind}.zero")


class AssumedZeros:
    """`atom` proves that an atom has its own variable as its value."""

    def __init__(self, valuation: Valuation, script: Script, atom: Callable[[Atom], str]) -> None:
        self.valuation, self.script, self._atom = valuation, script, atom
        self._domain = evolve(valuation.write.vocabulary.domain, equations=())
        self._assumed: dict[Polynomial, str] = {}
        self._implied: dict[Polynomial, str] = {}
        self._bases: dict[int, list[Polynomial]] = {}  # By the number of assumptions.

    def assume(self, zero: Polynomial, proof: str) -> None:
        """The proof is of `Nil`, for any expression that has this value."""
        if self._domain.image(zero.poly) and zero not in self._assumed:
            data = self.valuation.data(zero, False)
            self._assumed[zero] = self.script.have(f"Nil P {data}", f"Nil.norm _ {proof} {COMPUTED}")

    def multiple(self, cofactor: Polynomial, nil: str, is_series: bool) -> str:
        return call("Null.number" if is_series else "Nil.mul", self.valuation.data(cofactor, is_series), nil)

    def zero(self, value: Polynomial, is_series: bool) -> list[str]:
        """Proofs that some expressions are 0, whose sum is this value."""
        domain = self._domain
        if not domain.image(value.poly):
            return []
        self._note_reciprocals()
        own = tuple(dict.fromkeys(v for p in self._assumed for v in p.used()))
        variables = (*(v for v in value.used() if v not in own), *own)
        if len(self._assumed) not in self._bases:
            basis = finish(evolve(domain, equations=tuple(self._assumed)).ideal(own).reduced_basis())
            self._bases[len(self._assumed)] = [Polynomial(own, primitive(domain.lifted(p))) for p in basis]
        divisors = [*self._assumed, *self._bases[len(self._assumed)]]
        images = [domain.image(p.over(variables)) for p in divisors]
        ideal = Ideal(images)
        rest, quotients = finish(ideal.cofactors(domain.image(value.over(variables)), ideal.basis))
        parts = [
            (Polynomial(variables, domain.lifted(q / images[k].leading_coefficient())), divisors[k])
            for k, q in quotients.items()
        ]
        left_over = Polynomial(variables, domain.lifted(rest)).collect(v for v in variables if v not in own)
        parts += [(Polynomial.from_terms([(m, ONE)]), Polynomial.of(c)) for m, c in left_over.items()]
        return [self.multiple(q, self._nil(p), is_series) for q, p in parts]

    def nonzero(self, value: Polynomial) -> str:
        self._note_reciprocals()
        return self._by_grind(value, "≠")

    def _nil(self, zero: Polynomial) -> str:
        if zero not in self._assumed and zero not in self._implied:
            data = self.valuation.data(zero, False)
            self._implied[zero] = self.script.have(f"Nil P {data}", f"⟨{self._by_grind(zero, '=')}⟩")
        return self._assumed.get(zero) or self._implied[zero]

    def _note_reciprocals(self) -> None:
        """The kernel assumes c·(1/c) = 1 as soon as it meets the reciprocal of a c that is never 0."""
        normaliser = self.valuation.normaliser
        for atom in normaliser.atoms.values():
            if atom.head and atom.head.operator is table.RECIPROCAL:
                (divisor,) = atom.operands
                if atom.value * divisor - 1 not in self._assumed and normaliser.numbers.is_nonzero(divisor):
                    proof = call("Nil.inverse", self._by_grind(divisor, "≠"), self._atom(atom))
                    self.assume(atom.value * divisor - 1, proof)

    def _by_grind(self, value: Polynomial, relation: str) -> str:
        valuation = self.valuation
        positions = sorted({valuation.position(v) for p in (value, *self._assumed) for v in p.used()})
        premises = "".join(f"{valuation.in_variables(p)} = 0 → " for p in self._assumed)
        statement = f"{premises}{valuation.in_variables(value)} {relation} 0"
        binders = "".join(f" (y{k} : K)" for k in positions)
        name = valuation.blocks.name(
            "numbers",
            (binders, statement),
            lambda name: f"theorem {name}{binders} : {statement} := by grind only\n",
        )
        given = (*(f"y{k}" for k in positions), *(f"(Nil.eq {proof})" for proof in self._assumed.values()))
        proof = call(f"{name} (K := K)", *given)
        return self.script.have(f"{valuation.denoted(value, False)} {relation} 0", proof)
