"""A certificate of version 1 or 2 as a theorem.

Its definitions are those of a polynomial automaton under a lawful product, so they always have a solution.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from functools import reduce
from itertools import combinations

from attrs import evolve
from flint import fmpz

from bisim.certificates.earlier import BY_SWAP_AND_ROTATE
from bisim.certificates.format import Certificate, polynomial_from
from bisim.kernel import Law, Rejected, Statement, Theorem
from bisim.kernel.commutativity import swaps
from bisim.kernel.proof import ClosedIdeal, Cofactors, CommutingAtoms, Lemma, NormalForm, SwapAndRotate
from bisim.kernel.properties import laws_of, ring_properties
from bisim.kernel.statement import Commutative, Heading, equal, require
from bisim.tactics.foundation import Draft
from coalg.alphabet import Alphabet
from coalg.domain import Domain
from coalg.errors import InputError
from coalg.polynomials import Polynomial
from coalg.scalars import Scalar, scalar
from coalg.terms import Symbol, Term, argument, derived, number, output, table
from coalg.terms.multiplication import Multiplication


def theorem_of(data: Certificate) -> Theorem:
    """The data is well formed."""
    return _Migration(data).theorem()


class _Migration:
    def __init__(self, data: Certificate) -> None:
        self.data, self.alphabet = data, Alphabet(tuple(data["rules"]))
        self.parameters = {name: name for name in data["parameters"]}
        self.generators = {name: Symbol(name).of() for name in data["outputs"]}
        self.atoms = dict(self.generators)
        for a, row in data["right_derivatives"].items():
            for g, name in row.items():
                self.atoms[name] = table.RIGHT_DERIVATIVE.of(self.generators[g], details=(a,))
        self.domain = Domain()
        self.domain = self._domain()
        self.product = self._product()

    def _polynomial(self, text: str, atoms: Mapping[str, object]) -> Polynomial:
        def variable(name: str) -> object:
            require(name in atoms or name in self.parameters, f"{name[:40]} may not occur in {text[:60]!r}")
            return atoms.get(name, name)

        p, modulus = polynomial_from(text, variable), self.domain.modulus
        divides = modulus and any(not fmpz(digits) % modulus for digits in re.findall("/([0-9]+)", text))
        require(not divides, f"{text[:60]} divides by the characteristic")
        return p

    def _scalar(self, text: str) -> Scalar:
        return scalar(self._polynomial(text, {}))

    def _domain(self) -> Domain:
        try:
            self.domain = Domain.modulo(p) if (p := self.data["characteristic"]) else Domain()
        except InputError:
            raise Rejected("the characteristic is neither 0 nor a prime") from None
        domain = evolve(
            self.domain, equations=tuple(self._polynomial(p, {}) for p in self.data["assumptions"])
        )
        require(not domain.is_empty(), "no values of the parameters satisfy the assumptions")
        return domain

    def _product(self) -> Multiplication:
        """Where no unit is named, a rule αf*g + β(f'*g + f*g') + γf'*g' can have only one.

        Its rate u has α + βu = 0 and β + γu = 1. The kernel checks that it is a unit before it uses it.
        """
        rules, rates = [], []
        for c, text in self.data["rules"].items():
            f, g = argument(0), argument(1)
            df, dg = derived(f, [c]), derived(g, [c])
            rule = self._polynomial(text, {"f": f, "f'": df, "g": g, "g'": dg, "f(0)": output(f)})
            for i, row in self.data["across"].get(c, {}).items():
                for j, weight in row.items():
                    x, y = derived(f, filter(None, [i])), derived(g, filter(None, [j]))
                    rule += Polynomial.variable(x) * Polynomial.variable(y) * self._scalar(weight)
            weights = {
                frozenset(v for v, _ in monomial): Polynomial.of(self.domain.reduced(weight))
                for monomial, weight in rule.collect([f, df, g, dg]).items()
                if all(isinstance(v, str) for v in Polynomial.of(weight).used())
            }
            alpha, beta, gamma = (
                weights.get(frozenset(pair), Polynomial.of(0)) for pair in ((f, g), (df, g), (df, dg))
            )
            named = self.data["unit"].get(c)
            rates.append(self._scalar(named) if named is not None else self._rate(alpha, beta, gamma))
            rules.append(_series(rule, table.PRODUCT.of, None, f"the rule {text[:80]} is not lawful"))
        return Multiplication(self.alphabet.letters, tuple(rules), tuple(rates))

    def _rate(self, alpha: Polynomial, beta: Polynomial, gamma: Polynomial) -> Scalar:
        if not gamma:
            return scalar(-alpha)
        rate = (1 - beta).quotient(gamma)
        return scalar(rate if rate is not None and self.domain.undefined_among([rate]) is None else 0)

    def theorem(self) -> Theorem:
        data, m = self.data, self.product
        study = Draft(Statement(self.alphabet, self.domain, (), (), Heading()))
        study.study_product(m)
        require(study.is_lawful(m), "the rules are not lawful")
        study.form = evolve(study.form, ring=m)
        self.unit = study.normaliser.unit
        require(self.unit or not data["unit"], "the unit that it names is not the unit of the product")
        definitions = []
        for name, g in self.generators.items():
            definitions.append(equal(output(g), number(self._scalar(data["outputs"][name]))))
            definitions += [
                equal(derived(g, [a]), self._state(data["derivatives"][a][name])) for a in m.letters
            ]
        form = evolve(study.form, unfoldings=tuple(definitions))
        claims, goals, last = self._obligations(form)
        require(
            goals.keys() == data["cofactors"]["obligations"].keys(), "the cofactors are for other obligations"
        )
        positions = {name: k for k, name in enumerate(self.atoms)}
        numbers = {str(k + 1): k for k in range(len(data["ideal"]))}

        def cofactors(given: Mapping[str, str]) -> Cofactors:
            require(given.keys() <= numbers.keys(), "a cofactor belongs to no generator of the ideal")
            return {numbers[k]: self._polynomial(text, positions) for k, text in given.items()}

        ideal = ClosedIdeal(
            form,
            tuple(self.atoms.values()),
            tuple(self._polynomial(text, positions) for text in data["ideal"]),
            tuple(tuple(cofactors(row[a]) for a in m.letters) for row in data["cofactors"]["derivatives"]),
            tuple(goals.values()),
            tuple(cofactors(data["cofactors"]["obligations"][label]) for label in goals),
        )
        statement = Statement(self.alphabet, self.domain, tuple(definitions), tuple(claims), Heading())
        trivial = len(self.alphabet) == 1 and data["claim"]["kind"] != "equal"
        return Theorem(statement, study.proof(*([] if trivial else [ideal]), *last))

    def _state(self, text: str) -> Term:
        fault = f"{text[:60]} has a constant term, but the product has no unit"
        return _series(self._polynomial(text, self.generators), self.product, self.unit, fault)

    def _obligations(self, form: NormalForm) -> tuple[list[Law], dict[str, Law], list[Lemma]]:
        """The claims, the goals of the ideal by their labels, and the lemmas that follow the ideal."""
        claim, alphabet = self.data["claim"], self.alphabet
        labels = [f"swap {a} {b}" for a, b in combinations(alphabet, 2)]
        if claim["kind"] == "laws":
            return [law for known in ring_properties(self.product) for law in laws_of(known)], {}, []
        if claim["kind"] == "equal":
            law = equal(self._state(claim["left"]), self._state(claim["right"]))
            return [law], {"claim": law}, []
        generators = tuple(self.generators.values())
        series = (self._state(claim["series"]),) if "series" in claim else generators
        claims, goals = [Law(Commutative(f)) for f in series], dict[str, Law]()
        if claim.get("method") == BY_SWAP_AND_ROTATE:
            (f,) = series
            goals |= zip(labels, swaps(f, alphabet), strict=True)
            for a in alphabet:
                goals[f"rotate {a}"] = equal(derived(f, [a]), table.RIGHT_DERIVATIVE.of(f, details=(a,)))
        else:
            for name, g in self.generators.items():
                goals |= zip((f"{label} in {name}" for label in labels), swaps(g, alphabet), strict=True)
        if len(alphabet) == 1 or claim.get("method") == BY_SWAP_AND_ROTATE:
            return claims, goals, list(map(SwapAndRotate, series))
        return claims, goals, [CommutingAtoms(form, generators, series)]


def _series(p: Polynomial, times: Callable[[Term, Term], Term], unit: Term | None, fault: str) -> Term:
    """The variables of the polynomial are parameters and terms. The fault is that of a constant term."""

    def power(f: Term, e: int) -> Term:
        if e == 1:
            return f
        half = power(f, e // 2)
        return times(times(half, half), f) if e % 2 else times(half, half)

    summands = []
    for monomial, c in p.collect(v for v in p.used() if isinstance(v, Term)).items():
        factors = [power(f, e) for f, e in monomial if f.is_series]
        term = reduce(times, factors) if factors else unit
        if term is None or any(e > 1 for f, e in monomial if not f.is_series):
            raise Rejected(fault)
        for factor in (*(f for f, _ in monomial if not f.is_series), number(c)):
            term = table.SCALE.of(factor, term)
        summands.append(term)
    return table.plus(*summands) if summands else table.ZERO.of()
