"""The series of a polynomial state."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count
from typing import Any, Protocol
from weakref import WeakValueDictionary

from multipledispatch import Dispatcher

from coalg.alphabet import Alphabet, Word
from coalg.caching import cached_property
from coalg.display import Notation
from coalg.errors import Ambiguous
from coalg.linear import RationalSeries
from coalg.polynomials import Polynomial, choose
from coalg.runtime.work import Work, finish
from coalg.scalars import ONE, Scalar
from coalg.series import FAR, Series, divide, shared_key
from coalg.shortcuts import shortcut
from products.automata.delta import derive
from products.automata.flat import Flat, flatten, unflatten
from products.automata.generator import (
    Generator,
    are_affine,
    degree_in_generators,
    generators_in,
    output_of,
    reachable,
    relettered,
)
from products.automata.linearisation import linearised
from products.automata.right_derivative import right_derivative
from products.automata.system import parameters_of
from products.rules.product import Product
from products.rules.structure import Structure

_shared: WeakValueDictionary[object, State] = WeakValueDictionary()


class Evaluator(Protocol):
    """Ways to the coefficients of one state, which are faster than expanding its derivatives."""

    def of_word(self, word: Word) -> Work[Scalar]: ...

    def table(self, up_to: int) -> dict[Word, Scalar]: ...

    def stream(self) -> Iterator[Scalar]: ...

    def single_point(self, letters: Iterable[str]) -> bool:
        """Whether `far_term` can jump."""

    def far_term(self, n: int) -> Scalar: ...


evaluator = Dispatcher("evaluator")  # From a state to its Evaluator, which `coefficients` provides.


class State(Series):
    """A polynomial in generators. Its series is finitely presented, so questions about it are decidable."""

    indexed = True

    def __init__(self, product: Product, structures: Mapping[str, Structure], polynomial: Polynomial) -> None:
        self._begin(Alphabet(tuple(structures)))
        self.product, self.structures, self.polynomial = product, structures, polynomial

    @classmethod
    def under(cls, product: Product, alphabet: Alphabet, polynomial: Polynomial) -> State:
        """A state under a product that is known to have automata over the alphabet."""
        structures = product.structures(alphabet)
        assert structures is not None
        return cls(product, structures, polynomial)

    def own_product(self) -> Product:
        """What * and numbers mean beside this series."""
        return self.product

    def sibling(self, polynomial: Polynomial) -> State:
        """Another state under the same product."""
        return type(self)(self.product, self.structures, polynomial)

    def relettered(self, alphabet: Alphabet) -> State:
        old, new = self.alphabet.letter(), alphabet.letter()
        for generator in self.generators:  # The copies are listed in the same order.
            generator.relettered(old, new)
        return self.under(self.product.for_streams(old), alphabet, relettered(self.polynomial, old, new))

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (type(self), self.product, self.structures, flatten([self.polynomial]))

    def _output(self) -> Scalar:
        return output_of(self.polynomial)

    def _derivative(self, letter: str) -> State:
        result = self.sibling(derive(self.structures[letter], letter, self.polynomial))
        if len(result.polynomial.poly) > 8:
            return result
        # Equal small derivatives are one object, for lazy products to share.
        key = shared_key(type(self).__name__, self.product, self.alphabet.letters, result.polynomial)
        return _shared.setdefault(key, result)

    def _right_derivative(self, letter: str) -> State:
        return self.sibling(right_derivative(self.structures, self.polynomial, letter))

    def summands(self) -> Iterable[tuple[Scalar, Series]]:
        return ((ONE, self),) if self.polynomial else ()

    def scaled(self, factor: Scalar) -> State:
        return self.sibling(self.polynomial * factor)

    def unit(self) -> State:
        self.own_product().unit(self.alphabet)
        return self.sibling(Polynomial.of(1))

    def __pow__(self, exponent: int) -> Series:
        product = self.own_product()
        if isinstance(exponent, int) and exponent < 0:
            return divide(self.unit(), self) ** -exponent
        if not isinstance(exponent, int) or not exponent:
            product.power(self, exponent)
        return self.sibling(self.polynomial**exponent)

    def written(self, notation: Notation) -> str:
        if any(g.auxiliary for g in generators_in(self.polynomial)):
            return super().written(notation)
        return f"{notation.polynomial(self.polynomial.terms())} = {super().written(notation)}"

    @cached_property
    def generators(self) -> Sequence[Generator]:
        """The generators that it reaches."""
        return reachable([self.polynomial])

    @property
    def parameters(self) -> tuple[str, ...]:
        return parameters_of(self.structures, [self.polynomial], self.generators)

    @cached_property
    def affine(self) -> bool:
        """Whether derivatives never raise the degree. The series is then rational."""
        return are_affine(self.generators)

    @cached_property
    def rational(self) -> RationalSeries:
        representation, (vector,), _ = finish(linearised(self.structures, [self.polynomial]))
        return RationalSeries.at(representation, vector)

    @cached_property
    def nearly_linear(self) -> bool:
        """Whether its weighted automaton is small enough to compute with."""
        degree = degree_in_generators(self.polynomial)
        return self.affine and (degree < 2 or choose(len(self.generators), degree) < 100)

    @cached_property
    def _coefficients(self) -> Evaluator:
        return evaluator(self)

    def _stream(self) -> Iterator[Scalar]:
        terms = map(self.rational.term, count()) if self.nearly_linear else self._coefficients.stream()
        for n in count():
            fast = None if self.nearly_linear else shortcut(self, n)
            yield next(terms) if fast is None else fast.term(n)

    def far_term(self, n: int) -> Scalar:
        if self.nearly_linear:
            return self.rational.far_term(n)
        if n >= len(self._terms) and (fast := shortcut(self, n)) is not None:
            return fast.far_term(n)
        jump = n >= len(self._terms) + FAR and self._coefficients.single_point(self.alphabet)
        return self._coefficients.far_term(n) if jump else self.term(n)

    def exact(self, word: Word) -> Scalar:
        if len(self.alphabet) == 1:
            return self.far_term(len(word))
        return self.rational.exact(word) if self.nearly_linear else finish(self._coefficients.of_word(word))

    def exact_terms(self, up_to: int) -> dict[Word, Scalar]:
        if self.nearly_linear:
            return self.rational.exact_terms(up_to)
        if len(self.alphabet) == 1:
            return {self.alphabet.letters * n: c for n in range(up_to + 1) if (c := self.term(n))}
        return self._coefficients.table(up_to)


class MixedSum(State):
    """A sum of series that belong to different products. One of those presents it, and neither is its own."""

    def own_product(self) -> Product:
        raise Ambiguous(
            "this series is a sum from automata with different products, so *, / and numbers have no one "
            "meaning; name a product, as in shuffle(f, g) or lift(f, shuffle)"
        )


def _restore(kind: type[State], product: Product, structures: Mapping[str, Structure], flat: Flat) -> State:
    return kind(product, structures, unflatten(flat)[0])
