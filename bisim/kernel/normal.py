"""The value of a term: a polynomial in parameters and atoms. Terms with one value are equal.

Series multiply as polynomials under the ring of the normal form, whose unit is the constant 1. An atom is
whatever cannot be computed further: an operator at the values of its operands.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Generator, Hashable, Sequence
from typing import TypeAlias

from flint import fmpq

from bisim.kernel.indices import constant
from bisim.kernel.monomials import split
from bisim.kernel.numbers import Numbers
from bisim.kernel.proof import NormalForm
from bisim.kernel.properties import Associates, Causal, Commutes, Head, Linear, Property, Unital, variables
from bisim.kernel.sorts import Sorts
from bisim.kernel.statement import Equal, Rejected, require
from bisim.kernel.unfolding import Unfolding
from coalg.caching import cached_property
from coalg.errors import InputError
from coalg.polynomials import Monomial, Polynomial
from coalg.runtime.work import announce
from coalg.scalars import ONE, Scalar, is_scalar, reciprocal
from coalg.terms import Term, derived, output, table

Computation: TypeAlias = Generator[Term, Polynomial, Polynomial]  # It yields terms, and is sent their values.
# For a letter c, the γ(i, j) in d_c(f*g) = Σ γ(i, j) f_i*g_j. Here f_i is f, its output or its derivative
# by i.
Weights: TypeAlias = dict[tuple[str | None, str | None], Scalar]
ITSELF, OUTPUT = "", None

_ZERO, _ONE = Polynomial.of(0), Polynomial.of(1)


class Atom:
    """Equal atoms are one object. A flat one is a product of all its operands, under an associative operator.

    One without a head is a term that the kernel cannot look into.
    """

    __slots__ = ("flat", "head", "is_series", "operands", "term", "value")

    def __init__(
        self, term: Term, head: Head | None, operands: Sequence[Polynomial] = (), flat: bool = False
    ):
        self.term = None if head else term
        self.head, self.operands, self.flat, self.is_series = head, operands, flat, term.is_series
        self.value = Polynomial.variable(self)


def atom_of(value: Polynomial) -> Atom | None:
    """The atom that it is, if it is one."""
    used = value.used()
    return used[0] if len(used) == 1 and isinstance(used[0], Atom) and value == used[0].value else None


def summands_of(value: Polynomial) -> dict[Monomial, Polynomial | fmpq]:
    """A series as a linear combination of products of atoms."""
    return value.collect(v for v in value.used() if isinstance(v, Atom) and v.is_series)


def jet_of(f: Term, letters: Sequence[str]) -> dict[str | None, Term]:
    """All that a rule may use of a series."""
    return {ITSELF: f, OUTPUT: output(f)} | {a: derived(f, [a]) for a in letters}


def is_causal(causal: Collection[Causal], head: Head, position: int) -> bool:
    """Every product is causal, by the form of its rule."""
    return head.operator is table.PRODUCT or Causal(head, position) in causal


class Normaliser:
    """It uses proved properties only, so a value is exactly equal to its term."""

    def __init__(self, sorts: Sorts, form: NormalForm) -> None:
        self.sorts, self.form, self.numbers = sorts, form, Numbers(sorts.domain)
        self.unfolding = Unfolding(
            sorts.alphabet, sorts.domain.modulus, form, self.is_nonzero, lambda: self.has_no_outputs
        )
        self.atoms: dict[Hashable, Atom] = {}
        self.exact = self
        self._begin(form.properties)

    def _begin(self, properties: Sequence[Property]) -> None:
        self._values: dict[Term, Polynomial] = {}
        self._open: set[Term] = set()  # The terms whose values are being computed.
        self._properties: dict[Head, list[Property]] = {}
        for known in properties:
            self._properties.setdefault(known.head, []).append(known)
        ring = self.form.ring
        self._ring = Head.of_product(ring) if ring else None
        unital = self._ring and ring and ring.unit and Unital(self._ring, ring.unit) in self.form.properties
        self.unit = ring.unit if ring and unital else None

    def assume(self, zero: Polynomial) -> None:
        """Take it that a number is 0. Values are then computed afresh, so that they are reduced by it."""
        self.numbers.assume(zero)
        self._values = {}

    def value(self, term: Term) -> Polynomial:
        self.sorts.require([term])
        return self._value(term)

    def difference(self, equation: Equal) -> Polynomial:
        return self.value(equation.left) - self.value(equation.right)

    def is_nonzero(self, number: Term) -> bool:
        return self.numbers.is_nonzero(self._value(number))

    def _value(self, term: Term) -> Polynomial:
        """No nesting of the term can overflow Python's stack."""
        stack: list[tuple[Term, Computation]] = []
        value = self._values.get(term)
        try:
            while value is None or stack:
                if value is None:
                    require(term not in self._open, "a term occurs in its own unfolding")
                    announce(30)
                    self._open.add(term)
                    stack.append((term, self._computed(term)))
                try:
                    term = next(stack[-1][1]) if value is None else stack[-1][1].send(value)
                    value = self._values.get(term)
                except StopIteration as stop:
                    done, _ = stack.pop()
                    self._open.remove(done)
                    value = self._values[done] = stop.value
        finally:
            self._open.difference_update(waiting for waiting, _ in stack)
        return value

    def _computed(self, term: Term) -> Computation:
        operator, operands = term.operator, term.operands
        if self.exact is not self and not term.is_series:
            return self.exact._value(term)
        if operator is table.NUMBER:
            self.sorts.require_number(term.details[0])
            return self.numbers.reduced(Polynomial.of(term.details[0]))
        if operator is table.ZERO:
            return _ZERO
        if operator is table.SUM:
            return (yield from self._of_sum(term))
        if operator in (table.SCALE, table.TIMES):
            product = _ONE
            for operand in operands:  # After a factor 0, the others may be what is being computed.
                if not (product := self.numbers.reduced(product * (yield operand))):
                    break
            return product
        if operator is table.RECIPROCAL:
            return self._reciprocal(term, (yield operands[0]))
        if operator is table.RAISED and (n := constant(operands[1])) is not None and n.q == 1:
            base = yield operands[0] if n >= 0 else table.RECIPROCAL.of(operands[0])
            return self.numbers.reduced(base ** abs(int(n)))
        if operator is table.ROOT:
            return self._root(term, (yield operands[0]))
        if (simpler := self.unfolding.step(term)) is not None:
            return (yield simpler)
        if not all(operand.is_series for operand in operands):
            return self._atom(term, term)
        return (yield from self._of_operator(term))

    def _of_sum(self, term: Term) -> Computation:
        written, others = split(term, self.form.ring, self.sorts.alphabet)
        summands, atoms = [], {}
        for symbol in written.variables:
            atoms[symbol] = atom_of((yield symbol.of()))
            require(atoms[symbol], "a symbol is no atom")
        if written:
            summands.append(written.renamed(atoms))
        for operand, minus in others:
            summands.append(-(yield operand) if minus else (yield operand))
        return self.numbers.reduced(Polynomial.sum(summands))

    def _of_operator(self, term: Term) -> Computation:
        head, values = Head.of(term), []
        for position, operand in enumerate(term.operands):
            values.append(
                (yield operand) if self._may_approximate(head, position) else self.exact._value(operand)
            )
            if not values[-1] and Linear(head, (position,)) in self._properties.get(head, ()):
                return _ZERO
        if head == self._ring:
            return self.numbers.reduced(values[0] * values[1])
        return _ONE if term == self.unit else self._applied(term, head, tuple(values))

    def _may_approximate(self, head: Head, position: int) -> bool:
        return True

    def _applied(self, term: Term, head: Head, values: tuple[Polynomial, ...]) -> Polynomial:
        """An operator at values, by its properties."""
        properties = self._properties.get(head, ())
        for positions in (known.positions for known in properties if isinstance(known, Linear)):
            parts = [(i, monomial, c) for i in positions for monomial, c in summands_of(values[i]).items()]
            if len(parts) != 1 or parts[0][2] != 1:
                rest, summands = [_ZERO if i in positions else value for i, value in enumerate(values)], []
                for i, monomial, c in parts:
                    alone = Polynomial.from_terms([(monomial, ONE)])
                    summands.append(self._applied(term, head, (*rest[:i], alone, *rest[i + 1 :])) * c)
                return self.numbers.reduced(Polynomial.sum(summands))
        for unit in (self.exact._value(known.unit) for known in properties if isinstance(known, Unital)):
            if unit in values:
                return values[1] if values[0] == unit else values[0]
        if flat := Associates in map(type, properties):
            values = tuple(factor for value in values for factor in _factors(head, value))
        key = frozenset(Counter(values).items()) if Commutes in map(type, properties) else values
        return self._atom((head, key, flat), term, head, values, flat)

    def _atom(
        self,
        key: Hashable,
        term: Term,
        head: Head | None = None,
        operands: Sequence[Polynomial] = (),
        flat: bool = False,
    ) -> Polynomial:
        if key not in self.atoms:
            self.atoms[key] = Atom(term, head, operands, flat)
        return self.atoms[key].value

    def _reciprocal(self, term: Term, divisor: Polynomial) -> Polynomial:
        """Nothing is known of 1/c, unless c is known not to be 0."""
        require(not self.numbers.is_zero(divisor), "a term divides by 0")
        if is_scalar(divisor):
            try:
                guess = Polynomial.of(reciprocal(divisor))
                self.sorts.require_number(guess)
                if self.numbers.is_zero(guess * divisor - 1):
                    return self.numbers.reduced(guess)
            except (InputError, Rejected):
                pass
        inverse = self._atom((table.RECIPROCAL, divisor), term, Head.of(term), [divisor])
        if self.numbers.is_nonzero(divisor):
            self.numbers.assume(inverse * divisor - 1)
        return self.numbers.reduced(inverse)

    def assume_nonzero(self, number: Term) -> None:
        self.assume(self.value(table.RECIPROCAL.of(number)) * self.value(number) - 1)

    def _root(self, term: Term, radicand: Polynomial) -> Polynomial:
        """Modulo p, it is the root of the least residue."""
        radicand = self.numbers.reduced(radicand)
        (degree,), c = term.details, radicand.simplest()
        if isinstance(c, fmpq) and c > 0 and degree > 0:
            degree = min(degree, c.height_bits() + 1)  # Beyond that, only 1 has a root.
            if (root := fmpq(c.p.root(degree), c.q.root(degree))) ** degree == c:
                return Polynomial.of(root)
        return self._atom((Head.of(term), radicand), term, Head.of(term), [radicand])

    @cached_property
    def weights(self) -> dict[str, Weights]:
        """The rule of the ring, which has to be bilinear as a polynomial."""
        require(ring := self.form.ring, "polynomials in series need a ring")
        assert ring
        factors = [symbol.of() for symbol in variables(2)]
        leaves: dict[Atom | None, tuple[int, str | None]] = {}
        for side, f in enumerate(factors):
            named = jet_of(f, ring.letters)
            leaves |= {atom_of(self._value(term)): (side, name) for name, term in named.items()}
        rows: dict[str, Weights] = {}
        for letter in ring.letters:
            rows[letter] = {}
            for monomial, c in self._value(derived(ring(*factors), [letter])).collect(leaves).items():
                sides = dict(leaves[atom] for atom, _ in monomial)
                bilinear = sum(e for _, e in monomial) == len(sides) == 2 and is_scalar(c)
                if bilinear:
                    rows[letter][sides[0], sides[1]] = c
                else:
                    require(self.numbers.is_zero(Polynomial.of(c)), "the rule is not bilinear as it stands")
        return rows

    @cached_property
    def has_no_outputs(self) -> bool:
        return all(OUTPUT not in pair for row in self.weights.values() for pair in row)


class Approximation(Normaliser):
    """It also uses properties that a coinduction is proving, which are known only on words shorter than n.

    So a value agrees with its term on those words. That stays true in a causal argument. Any other argument,
    and any number, gets its exact value.
    """

    def __init__(self, exact: Normaliser, assumed: Sequence[Property], causal: Collection[Causal]) -> None:
        self.sorts, self.form, self.numbers = exact.sorts, exact.form, exact.numbers
        self.unfolding, self.atoms, self.exact, self._causal = exact.unfolding, exact.atoms, exact, causal
        for known in assumed:  # Regrouping and sorting also act inside the operator's own arguments.
            inside = all(is_causal(causal, known.head, i) for i in range(known.head.arity))
            require(
                inside or isinstance(known, Linear), "an operator that is not causal assumes its own laws"
            )
        self._begin((*exact.form.properties, *assumed))

    def _may_approximate(self, head: Head, position: int) -> bool:
        return is_causal(self._causal, head, position)


def _factors(head: Head, value: Polynomial) -> Sequence[Polynomial]:
    atom = atom_of(value)
    return atom.operands if atom and atom.flat and atom.head == head else (value,)
