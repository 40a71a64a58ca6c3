"""The automaton whose states are the kernel's atoms."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Generic, TypeVar

from flint import fmpq

from bisim.kernel.automata import Linearisation
from bisim.kernel.formulas import terms_given_by
from bisim.kernel.indices import forms_of
from bisim.kernel.normal import Atom, Normaliser
from bisim.kernel.statement import Equal
from bisim.kernel.unfolding import peeled, subject_of
from bisim.tactics.atoms import Writer
from coalg.linear.representation import Representation, Vector, by_components
from coalg.polynomials import Monomial, Polynomial
from coalg.runtime import costs
from coalg.runtime.work import Budget, Stuck, Work, patiently
from coalg.scalars import Scalar, is_scalar
from coalg.terms import Term, derived, output, table
from products import Product, State
from products.automata.generator import Generator

V = TypeVar("V")  # The value of a series: a vector or a polynomial.


class _Unfolded(Generic[V]):
    """The states that some series reach, with their outputs and derivatives.

    It is `Stuck` at a state without equations, and when the states that no definition names have used the
    budget: there may be infinitely many of those.
    """

    def __init__(self, normaliser: Normaliser, read: Callable[[Term], V], budget: Budget) -> None:
        self.normaliser, self.alphabet = normaliser, normaliser.sorts.alphabet
        self._read, self._budget, self._write = read, budget, Writer(normaliser)
        self.terms: dict[Atom | None, Term] = {}  # None stands for the unit.
        self.outputs: dict[Atom | None, Scalar] = {}
        self.steps: dict[Atom | None, dict[str, V]] = {}
        subjects = filter(None, map(subject_of, normaliser.form.unfoldings))
        sequences = (given.sequence for given in map(terms_given_by, normaliser.form.unfoldings) if given)
        symbols = dict.fromkeys((*(symbol for symbol, _, _ in subjects), *sequences))
        self._ranks = {symbol: k for k, symbol in enumerate((table.WORD, *symbols))}

    def states_in(self, value: V) -> Iterable[Atom | None]:
        raise NotImplementedError

    def explore(self, series: Sequence[Term]) -> Work[list[V]]:
        """The values of the series."""
        values = yield from patiently(lambda: list(map(self._read, series)))
        states = list(dict.fromkeys(state for value in values for state in self.states_in(value)))
        seen = set(states)
        for state in states:
            yield from self._visit(state)
            for other in (other for value in self.steps[state].values() for other in self.states_in(value)):
                if other not in seen:
                    seen.add(other)
                    states.append(other)
        return values

    def _visit(self, state: Atom | None) -> Work[None]:
        if state and not state.is_series:
            raise Stuck("a number has no value")
        f = self.terms[state] = self._write.atom(state) if state else self._write.monomial(())

        def equations() -> tuple[Polynomial, dict[str, V]]:
            if not is_scalar(first := self.normaliser.value(output(f))):
                raise Stuck("a series has no equations")
            return first, {a: self._read(derived(f, [a])) for a in self.alphabet}

        # Each definition names at most one state, and each of those has a right derivative for each letter.
        most = (1 + len(self.normaliser.form.unfoldings)) * (1 + len(self.alphabet))
        is_free = f.operator is table.WORD or (_is_named(f) and len(self.terms) <= most)
        first, self.steps[state] = yield from patiently(equations, None if is_free else self._budget)
        self.outputs[state] = first.simplest()

    def ordered(self) -> list[Atom | None]:
        """The order of the variables matters to a search, and the user's own tends to be a good one.

        Words come first, as Cauchy's rule then derives x*f to f.
        """
        last = len(self._ranks)
        return sorted(self.terms, key=lambda s: self._ranks.get(_root(self.terms[s]).operator, last))


def _is_named(f: Term) -> bool:
    """Whether it is a word, the unit or a defined series, or a derivative of one from either side."""
    return not _root(f).operands


def _root(f: Term) -> Term:
    """The series that it is a derivative of. For the sequence of F(n + 1) that is F."""
    match f:
        case Term(table.SEQUENCE, (Term(table.AT, (g, *indices)),)) if forms := forms_of(indices):
            return g if all(c == 1 for form in forms for c in form.slopes.values()) else f
        case Term(table.SEQUENCE, (formula,)):
            return formula
    return peeled(f.operands[0] if f.operator is table.RIGHT_DERIVATIVE else f)[0]


def difference(equation: Equal) -> Term:
    return table.SUM.of(equation.left, equation.right, details=(False, True))


class NotLinear(Exception):
    """A series multiplies two states, or has a parameter."""


class WeightedAtoms(_Unfolded[Vector]):
    def __init__(self, normaliser: Normaliser, budget: Budget) -> None:
        self._linearisation = Linearisation(normaliser, _state_of)
        super().__init__(normaliser, self._vector, budget)

    def _vector(self, f: Term) -> Vector:
        vector = self._linearisation.vector(f)
        if not all(type(c) is fmpq for c in vector.values()):
            raise NotLinear
        return vector

    def states_in(self, value: Vector) -> Iterable[Atom | None]:
        return value

    def automaton(
        self, terms: Sequence[Term]
    ) -> Work[tuple[Representation, list[Vector], list[Atom | None]]]:
        """One weighted automaton, the vectors of the terms in it, and its states."""
        values = yield from self.explore(terms)
        states = self.ordered()
        if not all(isinstance(c, fmpq) for c in self.outputs.values()):
            raise NotLinear
        numbers = {state: k for k, state in enumerate(states)}

        def numbered(vector: Vector) -> Vector:
            return {numbers[state]: c for state, c in vector.items()}

        rows = {a: [numbered(self.steps[state][a]) for state in states] for a in self.alphabet}
        automaton = Representation(self.alphabet, rows, [self.outputs[state] for state in states])
        if len(states) >= costs.SAMPLED_STATES:
            automaton, places = by_components(automaton)
            states = [states[k] for k in places]
            numbers = {state: k for k, state in enumerate(states)}
        return automaton, list(map(numbered, values)), states


def _state_of(monomial: Monomial) -> Atom | None:
    if sum(exponent for _, exponent in monomial) > 1:
        raise NotLinear
    return monomial[0][0] if monomial else None


class PolynomialAtoms(_Unfolded[Polynomial]):
    def __init__(self, normaliser: Normaliser, budget: Budget) -> None:
        super().__init__(normaliser, normaliser.value, budget)

    def states_in(self, value: Polynomial) -> Iterable[Atom]:
        return (v for v in value.used() if isinstance(v, Atom))

    def series(
        self, terms: Sequence[Term], product: Product
    ) -> Work[tuple[list[State], dict[Generator, Term]]]:
        """The terms as states, and the term of each generator. The product is the ring of the normal form."""
        values = yield from self.explore(terms)
        atoms = list(filter(None, self.ordered()))
        generators = {atom: Generator(f"x{k}", self.outputs[atom]) for k, atom in enumerate(atoms)}
        for atom, g in generators.items():
            g.derivatives = {a: p.renamed(generators) for a, p in self.steps[atom].items()}
        states = [State.under(product, self.alphabet, p.renamed(generators)) for p in values]
        return states, {g: self.terms[atom] for atom, g in generators.items()}
