"""What a theorem speaks of: its letters and products, and all that it binds and assumes."""

from __future__ import annotations

from collections.abc import Hashable

from bisim.kernel import Law, Statement
from bisim.kernel.properties import Head
from bisim.kernel.statement import Nonzero, equal
from bisim.lean.arithmetic import NumberSpeller
from bisim.lean.names import GENERATED, identifiers
from coalg.alphabet import Alphabet
from coalg.domain import Domain
from coalg.polynomials import Polynomial
from coalg.scalars import Reciprocal, is_scalar, ordinary, parameters_in, reciprocals_in
from coalg.terms import number, subterms, table
from coalg.terms.multiplication import Multiplication, hadamard

FAMILIAR = ("cauchy", "hadamard", "infiltration", "shuffle", "stuffle")  # These products keep their names.


class Vocabulary:
    """In a proof, each parameter, symbol, operator and premise is a field of the context `C`.

    A built-in operator is any function that satisfies its equations, so those are premises too.
    """

    def __init__(self, statement: Statement) -> None:
        self.statement, self.alphabet = statement, statement.alphabet
        self.domain = statement.domain or Domain()
        self.letters = identifiers(self.alphabet.letters, "letter", GENERATED)
        self.arithmetic = NumberSpeller()
        self.products: dict[Multiplication, str] = {}
        self.fields: dict[Hashable, str] = {}
        self._fixed = frozenset().union(*(law.free for law in (*statement.definitions, *statement.claims)))
        self._variables: dict[Hashable, str] = {}

    @property
    def only_letter(self) -> str:
        """A proof that all letters are equal, if there is only one."""
        return "(fun _ _ => rfl)"

    def is_fixed(self, symbol: Hashable) -> bool:
        """Whether the statement gives it a meaning. Any other symbol is bound by a law."""
        return symbol in self._fixed

    def name(self, thing: Hashable) -> str:
        """Its name in a proof. No name of the user's occurs there, so none can hide anything."""
        if isinstance(thing, str | Head | Law) or self.is_fixed(thing):
            stem = "e" if isinstance(thing, Law) else "x"
            return "C." + self.fields.setdefault(thing, f"{stem}{len(self.fields)}")
        return self._variables.setdefault(thing, f"v{len(self._variables)}")

    def product(self, m: Multiplication) -> str:
        """The name of its definition at the top of the file."""
        if m not in self.products:
            stem = m.name if m.name in FAMILIAR else "product"
            self.products[m] = f"{stem}{len(self.products)}" if stem in self.products.values() else stem
        return self.products[m]


def premise_of(zero: Polynomial) -> tuple[Law, Reciprocal | None]:
    """An equation of the domain. The relation of a reciprocal is stated as: its divisor is not 0."""
    for u in reciprocals_in([zero]):
        if zero == u.relation:
            return Law(Nonzero(number(u.divisor))), u
    return equal(number(zero), number(0)), None


def is_defined(m: Multiplication) -> bool:
    """Whether recursion on the word defines it. A rule that multiplies a product again is a premise."""
    factors = (f for term in subterms(m.rules) if term.operator is table.PRODUCT for f in term.operands)
    return all(term.operator is not table.PRODUCT for term in subterms(factors))


def is_termwise_inverse(head: Head) -> bool:
    """The library defines that one."""
    m = head.details[0] if head.operator is table.INVERSE else None
    return isinstance(m, Multiplication) and m == hadamard(Alphabet(m.letters))


def parameters_of(m: Multiplication) -> tuple[str, ...]:
    return ordinary(parameters_in(c for term in subterms(m.rules) for c in term.details if is_scalar(c)))
