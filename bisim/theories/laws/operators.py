"""Every function that a law can mention, given by its equations. The prover knows none of them by name."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from enum import Enum, auto
from itertools import count

from bisim.kernel.properties import Head
from coalg.alphabet import Alphabet
from coalg.errors import InputError
from coalg.operations.operation import Operation
from coalg.scalars import ONE, ZERO, Scalar
from coalg.series import Series
from coalg.terms import Equations, Term, subterms, table
from coalg.terms.calculus import UNDER_A_PRODUCT
from coalg.terms.multiplication import Multiplication, hadamard, shuffle

_serials = count()
ROOTS = (table.SQRT, table.FRACTIONAL_POWER)


class Start(Enum):
    """What a function such as inverse asks of its argument's output, where that is not one number."""

    NONZERO = auto()


class CoreOperator(Operation):
    """An operation whose equations mention core operators only: no built-in, and no known series.

    `source` is the term that it stands for, at its arguments. `make` is its implementation, if it has one.
    """

    def __init__(
        self,
        name: str,
        alphabet: Alphabet,
        source: Term,
        define: Callable[[], Equations | None],
        make: Callable[..., Series] | None,
    ) -> None:
        arguments = [f"f{t.details[0]}" for t in source.operands if t.operator is table.ARGUMENT]
        super().__init__(name, alphabet, arguments, define)
        self.make, self.source, self.head, self.serial = make, source, Head.of(source), next(_serials)
        self.product: Multiplication | None = source.details[0] if source.operator is table.PRODUCT else None
        # Such a series needs no proof that it exists. Its equations, which may be endless, are unfolded only
        # as far as a proof goes.
        self.is_given = source.operator in (table.KNOWN, table.WORD, table.GEOMETRIC)
        self.start = _start(source, alphabet)  # The output that lemmas about it suppose its argument to have.

    def __call__(self, *arguments: Series) -> Series:
        if self.make:
            try:
                return self.make(*arguments)
            except InputError:  # The equations of exp or compose mean something outside its domain too.
                if self.equations is None or self.source.operator in ROOTS:
                    raise
        elif self.equations is None:
            raise InputError(f"{self.name} has no equations")
        return super().__call__(*arguments)

    @property
    def keeps_commutativity(self) -> bool:
        """Whether it is evident to the kernel that it takes commutative series to one."""
        match self.source:
            case Term(table.WORD, _, (letters,)):
                return len(set(letters)) < 2
            case Term(operator, _, (product, *_)) if operator in UNDER_A_PRODUCT:
                return product in (hadamard(self.alphabet), shuffle(self.alphabet))
        return self.source.operator is table.GEOMETRIC

    @property
    def used(self) -> list[CoreOperator]:
        """The operators in its equations."""
        return operators_in(self.equations.terms) if not self.is_given and self.equations else []


def _start(source: Term, alphabet: Alphabet) -> Scalar | Start | None:
    if source.operator is table.INVERSE:
        return None if source.details[0] == hadamard(alphabet) else Start.NONZERO
    if source.operator in (table.LOG, *ROOTS):
        return ONE
    return ZERO if source.operator in table.ANALYTIC else None


def operators_in(terms: Iterable[Term]) -> list[CoreOperator]:
    found = (term.operator for term in subterms(terms))
    return list(dict.fromkeys(operator for operator in found if isinstance(operator, CoreOperator)))
