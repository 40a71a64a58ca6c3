"""Every function that a law can mention, given by its equations. The prover knows none of them by name."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import Enum, auto
from functools import lru_cache
from itertools import count

from coalg.alphabet import Alphabet, Word
from coalg.errors import InputError
from coalg.linear import RationalSeries
from coalg.operations.arbitrary import coefficients_in
from coalg.operations.operation import Operation
from coalg.runtime.work import Stuck
from coalg.scalars import ONE, ZERO, Scalar
from coalg.series import Series
from coalg.terms import Equations, Operator, Term, linear, number, subterms, table
from products import Product

_serials = count()

# Its output is 1, and its derivatives are multiples of it. The details are pairs of a letter and its rate.
GEOMETRIC = Operator("geometric")


class Start(Enum):
    """What a function such as inverse asks of its argument's output, where that is not one number."""

    NONZERO = auto()


class CoreOperator(Operation):
    """An operation whose equations mention core operators only: no built-in, and no known series.

    `source` is the term that it stands for, at its arguments, and `make` is its implementation.
    """

    def __init__(
        self,
        name: str,
        alphabet: Alphabet,
        arguments: Sequence[str],
        define: Callable[[], Equations | None],
        make: Callable[..., Series],
        source: Term,
        presented: Sequence[CoreOperator] | None = None,
    ) -> None:
        super().__init__(name, alphabet, arguments, define)
        self.make, self.source = make, source
        self.product: Product | None = source.details[0] if source.operator is table.PRODUCT else None
        self.is_users = isinstance(source.operator, Operation)
        self.serial = next(_serials)
        self.start: Scalar | Start | None = None  # The output that it asks of its argument.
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
    def keeps_commutativity(self) -> bool:
        """Whether it takes commutative series to one.

        A bilinear rule without outputs treats each place of a word by itself, so its product does, and
        so do the power series in that product.
        """
        match self.source:
            case Term(table.WORD, _, (letters,)):
                return len(set(letters)) < 2
            case Term(_, _, (Product() as product, *_)):
                return product.algebra(self.alphabet) is not None
        return self.source.operator is GEOMETRIC

    @property
    def used(self) -> list[CoreOperator]:
        """The operators in its equations."""
        if self.presented is not None:
            return list(self.presented)
        return operators_in(self.equations.terms) if self.equations else []


def operators_in(terms: Iterable[Term]) -> list[CoreOperator]:
    found = (term.operator for term in subterms(terms))
    return list(dict.fromkeys(operator for operator in found if isinstance(operator, CoreOperator)))


def require_no_coefficients(terms: Iterable[Term]) -> None:
    """An instance of a law would replace a variable everywhere, except inside such a number."""
    if any(term.operator is table.NUMBER and coefficients_in(term.details[0]) for term in terms):
        raise Stuck("a series in it depends on an arbitrary one in a way that no equations show")


def given(
    name: str,
    f: Series,
    derivative: Callable[[str], Term],
    source: Term,
    products: Sequence[CoreOperator] = (),
) -> CoreOperator:
    """A series that exists already, as an operator without arguments."""

    def define() -> Equations:
        equations = Equations(number(f.exact_output), {letter: derivative(letter) for letter in f.alphabet})
        require_no_coefficients(subterms(equations.terms))
        return equations

    return CoreOperator(name, f.alphabet, (), define, lambda: f, source, products)


def geometric(alphabet: Alphabet, rates: Mapping[str, Scalar]) -> CoreOperator:
    """The series with the output 1 whose derivatives are these multiples of it. Every unit is one."""
    return _geometric(alphabet, tuple(rates[letter] for letter in sorted(alphabet)))


@lru_cache(maxsize=1024)
def _geometric(alphabet: Alphabet, rates: tuple[Scalar, ...]) -> CoreOperator:
    rate = dict(zip(sorted(alphabet), rates, strict=True))
    f = RationalSeries([1], {letter: [[rate[letter]]] for letter in alphabet}, [1])
    name = "ones" if all(r == ONE for r in rates) else "geometric"
    source = GEOMETRIC.of(details=tuple(rate.items())) if any(rates) else table.WORD.of(details=((),))
    operator: CoreOperator = given(name, f, lambda a: linear([(rate[a], operator.of())]), source)
    return operator


@lru_cache(maxsize=1024)
def word(alphabet: Alphabet, letters: Word) -> CoreOperator:
    if not letters:
        return geometric(alphabet, dict.fromkeys(alphabet, ZERO))

    def derivative(letter: str) -> Term:
        return word(alphabet, letters[1:]).of() if letter == letters[0] else table.ZERO.of()

    return given("word", Series.word(alphabet, letters), derivative, table.WORD.of(details=(letters,)))
