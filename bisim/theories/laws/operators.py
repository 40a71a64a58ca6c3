"""Every function that a law can mention, given by its equations. The prover knows none of them by name."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import count

from flint import fmpq

from coalg.alphabet import Alphabet, Word
from coalg.errors import InputError
from coalg.linear import RationalSeries
from coalg.operations.operation import Equations, Operation
from coalg.operations.terms import NOTHING, Applied, Term, linear, subterms
from coalg.scalars import ONE, ZERO, Scalar
from coalg.series import Series

_serials = count()


class Operator(Operation):
    """An operation whose equations mention operators only: no built-in, and no known series."""

    def __init__(
        self,
        name: str,
        alphabet: Alphabet,
        arguments: Sequence[str],
        define: Callable[[], Equations | None],
        make: Callable[..., Series],
        source: Hashable = None,
        presented: Sequence[Operator] | None = None,
    ) -> None:
        super().__init__(name, alphabet, arguments, define)
        self.make, self.source = make, source  # Its implementation, and what it stands for.
        self.serial = next(_serials)
        self.start: fmpq | str | None = None  # The output that it asks of its argument, or "not 0".
        # A series that is given needs no proof that it exists, and its equations, which may be endless,
        # are unfolded only as far as a proof goes. This lists the products in them.
        self.presented = presented

    def __call__(self, *arguments: Series) -> Series:
        try:
            return self.make(*arguments)
        except InputError:  # The equations of exp or compose mean something outside its domain too.
            if self.equations is None:
                raise
            return super().__call__(*arguments)

    @property
    def used(self) -> list[Operator]:
        """The operators in its equations."""
        if self.presented is not None:
            return list(self.presented)
        return operators_in(self.equations.terms) if self.equations else []


def operators_in(terms: Iterable[Term]) -> list[Operator]:
    found = (term.operator for term in subterms(terms) if isinstance(term, Applied))
    return list(dict.fromkeys(operator for operator in found if isinstance(operator, Operator)))


def given(
    name: str,
    f: Series,
    derivative: Callable[[str], Term],
    source: Hashable = None,
    products: Sequence[Operator] = (),
) -> Operator:
    """A series that exists already, as an operator without arguments."""

    def define() -> Equations:
        return Equations(f.exact_output, {letter: derivative(letter) for letter in f.alphabet})

    return Operator(name, f.alphabet, (), define, lambda: f, source, products)


def geometric(alphabet: Alphabet, rates: Mapping[str, Scalar]) -> Operator:
    """The series with the output 1 whose derivatives are these multiples of it. Every unit is one."""
    return _geometric(alphabet, tuple(rates[letter] for letter in sorted(alphabet)))


@lru_cache(maxsize=1024)
def _geometric(alphabet: Alphabet, rates: tuple[Scalar, ...]) -> Operator:
    rate = dict(zip(sorted(alphabet), rates, strict=True))
    f = RationalSeries([1], {letter: [[rate[letter]]] for letter in alphabet}, [1])
    name = "ones" if all(r == ONE for r in rates) else "geometric"
    source = ("geometric", rates) if any(rates) else ("word", ())
    operator: Operator = given(name, f, lambda a: linear([(rate[a], Applied(operator))]), source)
    return operator


@lru_cache(maxsize=1024)
def word(alphabet: Alphabet, letters: Word) -> Operator:
    if not letters:
        return geometric(alphabet, dict.fromkeys(alphabet, ZERO))

    def derivative(letter: str) -> Term:
        return Applied(word(alphabet, letters[1:])) if letter == letters[0] else NOTHING

    return given("word", Series.word(alphabet, letters), derivative, ("word", letters))
