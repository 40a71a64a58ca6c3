"""The series that a claim mentions, as terms in operators without arguments.

Rational series are written in one basis, so that those that are equal look alike.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import partial, reduce
from itertools import islice

from flint import fmpq

from bisim.theories.laws.echelon import LabelledSpan
from bisim.theories.laws.operators import CoreOperator, geometric, given, word
from coalg.alphabet import Alphabet, Word
from coalg.linear import RationalSeries, minimise, rational
from coalg.polynomials import Monomial
from coalg.scalars import ONE, ZERO, Scalar, scalar
from coalg.series import Combination, Series, WordSeries
from coalg.terms import Term, known, linear
from products import Product, State
from products.automata.generator import Generator, generators_in

PROBED_WORDS = 40  # Rational series are told apart on so many words. An equality is then proved exactly.
MAX_STATES = 60  # A larger automaton keeps its own states, as minimising it would take longer than a proof.


class Constants:
    def __init__(self, alphabet: Alphabet, product: Callable[[Product], CoreOperator]) -> None:
        self.alphabet, self.product = alphabet, product
        self._words = list(islice(alphabet.words(PROBED_WORDS), max(PROBED_WORDS, len(alphabet) + 1)))
        self._span: LabelledSpan[int, CoreOperator] = LabelledSpan(lambda place: -place)
        self._terms: dict[Hashable, Term] = {}

    def term(self, f: Series) -> Term:
        return self._once(f, partial(self._made, f))

    def _once(self, key: Hashable, make: Callable[[], Term]) -> Term:
        if key not in self._terms:
            self._terms[key] = make()
        return self._terms[key]

    def _made(self, f: Series) -> Term:
        if isinstance(f, WordSeries):
            return Term(word(self.alphabet, f.letters[f.start :]))
        if isinstance(f, Combination):
            return linear([(c, self.term(g)) for c, g in f.summands()])
        if isinstance(f, RationalSeries):
            return self._rational(f, "q")
        if isinstance(f, State):
            found = f.polynomial.collect(generators_in(f.polynomial))
            return linear([(c, self._monomial(powers, f)) for powers, c in found.items()])
        return self._given("s", f)

    def _given(self, name: str, f: Series, *products: CoreOperator) -> Term:
        return Term(given(name, f, lambda letter: self.term(f.derivative(letter)), known(f), products))

    def _monomial(self, powers: Monomial, f: State) -> Term:
        factors = [
            self._once((g, f.product), partial(self._generator, g, f)) for g, e in powers for _ in range(e)
        ]
        if not factors:
            return self.term(f.product.unit(self.alphabet))
        return reduce(lambda left, right: self.product(f.product).of(left, right), factors)

    def _generator(self, g: Generator, beside: State) -> Term:
        f = beside.sibling(g.variable)
        if f.affine and not f.parameters and len(f.generators) <= MAX_STATES:
            return self._rational(f.rational, g.name)
        return self._given(g.name, f, *([] if f.affine else [self.product(f.product)]))

    def _rational(self, f: RationalSeries, name: str) -> Term:
        if not f.parameters and f.dimension <= MAX_STATES:
            return self._in_basis(f, name)
        if list(f.vector.values()) != [ONE]:
            states = {i: RationalSeries.at(f.representation, {i: ONE}) for i in f.vector}
            return linear([(c, self.term(states[i])) for i, c in f.vector.items()])
        (i,), rows = f.vector, f.representation.rows
        if all(rows[a][i].keys() <= {i} for a in self.alphabet):
            rates = {a: rows[a][i].get(i, ZERO) for a in self.alphabet}
            return linear([(f.exact_output, Term(geometric(self.alphabet, rates)))])
        return self._given(name, f)

    def _in_basis(self, f: RationalSeries, name: str) -> Term:
        values = self._values(f)
        support = {self._words[place]: c for place, c in values.items()}
        if len(support) < len(self._words) // 2:
            words = [(c, word(self.alphabet, letters)) for letters, c in support.items()]
            if (found := _verified(f, words)) is not None:
                return found
        for rates in (dict.fromkeys(self.alphabet, ZERO), self._rates(support)):
            if rates is not None:
                operator = geometric(self.alphabet, rates)
                self._span.add(self._values(operator()), operator)
                if (found := _verified(f, [(support.get((), ZERO), operator)])) is not None:
                    return found
        ones = geometric(self.alphabet, dict.fromkeys(self.alphabet, ONE))
        self._span.add(self._values(ones()), ones)
        rest, used = self._span.reduced(values)
        if not rest and (found := _verified(f, [(c, operator) for operator, c in used.items()])) is not None:
            return found
        term = self._given(name, f)
        assert isinstance(term.operator, CoreOperator)
        self._span.add(values, term.operator)
        return term

    def _rates(self, support: dict[Word, fmpq]) -> dict[str, fmpq] | None:
        """The rates of a series that looks geometric."""
        if not (start := support.get(())):
            return None
        rates = {a: support.get((a,), ZERO) / start for a in self.alphabet}
        alike = (support.get(w, ZERO) == support.get(w[:-1], ZERO) * rates[w[-1]] for w in self._words[1:])
        return rates if all(alike) else None

    def _values(self, f: Series) -> dict[int, fmpq]:
        """Of a series without parameters."""
        values = (scalar(f.exact(letters)) for letters in self._words)
        return {place: c for place, c in enumerate(values) if isinstance(c, fmpq) and c}


def _verified(f: RationalSeries, parts: Sequence[tuple[Scalar, CoreOperator]]) -> Term | None:
    """The combination, if it is exactly the series."""
    rest: Series = f
    for c, operator in parts:
        rest = rest - rational(operator()).scaled(c)
    if rest.exact_output or minimise(rest).vector:
        return None
    return linear([(c, Term(operator)) for c, operator in parts])
