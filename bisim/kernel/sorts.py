"""Which terms mean anything.

A proof may hold any objects, so the kernel looks at each term before it uses it.
"""

from __future__ import annotations

from collections.abc import Iterable

from flint import fmpq

from bisim.kernel.indices import FOLDS, free_in
from bisim.kernel.statement import Commutative, Equal, Law, Nonzero, Rejected, require
from coalg.alphabet import Alphabet
from coalg.domain import Domain
from coalg.polynomials import Polynomial
from coalg.scalars import is_scalar
from coalg.terms import Operator, Sort, Symbol, Term, folded, table
from coalg.terms.calculus import UNDER_A_PRODUCT
from coalg.terms.multiplication import Multiplication

_NO_MEANING = (table.KNOWN, table.ARGUMENT, table.SOLUTION)  # Outside the engine, or outside a rule.


class Sorts:
    def __init__(self, alphabet: Alphabet, domain: Domain | None) -> None:
        self.alphabet, self.domain = alphabet, domain or Domain()
        self._seen: dict[int, Term] = {}
        self._free: dict[int, frozenset[Operator]] = {}  # The indices in those of them that have any.
        self._products: set[Multiplication] = set()

    def require(self, terms: Iterable[Term]) -> None:
        roots = list(terms)
        stack, fresh = list(roots), {}
        while stack:
            if id(term := stack.pop()) not in self._seen and id(term) not in fresh:
                require(type(term) is Term, "a part of the proof is no term")
                if not self._has_operands(term):
                    raise Rejected(f"{term.operator} has operands of the wrong number or sort")
                if not self._has_details(term):
                    raise Rejected(f"{term.operator} has details that mean nothing here")
                fresh[id(term)] = term
                stack += term.operands
        if self._free or any(term.sort is Sort.INDEX for term in fresh.values()):
            self._require_closed(roots)
        self._seen |= fresh

    def _require_closed(self, roots: Iterable[Term]) -> None:
        """Only a part of a formula has free indices. So no instance of a law can capture one."""
        found: dict[int, frozenset[Operator]] = {}

        def combine(term: Term, operands: list[frozenset[Operator]]) -> frozenset[Operator]:
            if free := free_in(term, operands):
                require(not term.is_series, "a series depends on an index")
                found[id(term)] = free
            return free

        def known(term: Term) -> frozenset[Operator] | None:
            return self._free.get(id(term), frozenset()) if id(term) in self._seen else None

        require(not any(folded(root, combine, known) for root in roots), "nothing binds an index")
        self._free |= found

    def require_law(self, law: Law) -> None:
        require(type(law.bound) is type(law.conditions) is tuple, "a law has no tuple where it needs one")
        self.require(law.terms)
        plain = all(isinstance(x, Symbol) and not x.takes and x.sort is not Sort.INDEX for x in law.bound)
        require(plain and len(set(law.bound)) == len(law.bound), "a law binds distinct series and numbers")
        for assertion in (law.conclusion, *law.conditions):
            sorts = {term.is_series for term in assertion.terms}
            allowed = {Equal: len(sorts) == 1, Nonzero: sorts == {False}, Commutative: sorts == {True}}
            require(allowed.get(type(assertion)), "an assertion mixes series and numbers")

    def require_number(self, value: object) -> None:
        """Modulo p, no number may divide by p. Then arithmetic on fractions commutes with reduction."""
        if type(value) is fmpq and not self.domain.modulus:
            return
        require(is_scalar(value), "a number is rational, or a polynomial in parameters")
        assert isinstance(value, fmpq | Polynomial)
        require(self.domain.undefined_among([value]) is None, "a number divides by the modulus")

    def _has_operands(self, term: Term) -> bool:
        operator, kinds = term.operator, [operand.is_series for operand in term.operands]
        if not isinstance(operator, Symbol) and table.TABLE.get(operator.name) is not operator:
            return False
        if operator.sort is Sort.INDEX:
            return not kinds
        if operator is table.SUM:
            return len(set(kinds)) == 1 and len(term.details) == len(kinds)
        if operator is table.LET:
            return len(kinds) == 1
        if operator is table.TIMES:
            return not any(kinds)
        if operator is table.ZIP:
            return set(kinds) == {True}
        takes = [sort is Sort.SERIES for sort in operator.takes]
        if operator is table.AT and len(kinds) > len(self.alphabet) + 1:
            return False
        if operator in (table.AT, table.COEFFICIENT, table.SUBSTITUTION):  # One operand for each index.
            takes += takes[-1:] * (len(kinds) - len(takes))
        return kinds == takes and operator not in _NO_MEANING

    def _has_details(self, term: Term) -> bool:
        if term.operator is table.SCALE or isinstance(term.operator, Symbol):
            return not term.details
        if term.operator in (table.NUMBER, table.GEOMETRIC):
            for value in term.details:
                self.require_number(value)
            return len(term.details) == (1 if term.operator is table.NUMBER else len(self.alphabet))
        if term.operator in UNDER_A_PRODUCT:
            if term.operator is table.CONSTANT and term.details == (None,):
                return True
            self.require_product(term.details[0].over(self.alphabet))
            return True
        match term:
            case Term(table.DERIVATIVE, _, (letter, int(times))):
                return letter in self.alphabet.letters and times >= 0
            case Term(table.RIGHT_DERIVATIVE, _, (letter,)):
                return letter in self.alphabet.letters
            case Term(table.WORD, _, (tuple(letters),)):
                return set(letters) <= set(self.alphabet.letters)
            case Term(operator, _, details) if operator is table.SEQUENCE or operator in FOLDS:
                size = len(self.alphabet) if operator is table.SEQUENCE else 1
                indices = {n for n in details[:size] if isinstance(n, Symbol) and n.sort is Sort.INDEX}
                return len(indices) == size and details[size:] in ((), (True,) if term.is_series else ())
        needs_details = (table.DERIVATIVE, table.RIGHT_DERIVATIVE, table.WORD)
        return term.operator not in needs_details

    def require_product(self, product: Multiplication) -> None:
        if product not in self._products:
            own = type(product) is Multiplication and product.letters == self.alphabet.letters
            require(own, "a product has the rules of other letters")
            self._products.add(product)
            equations = product.equations(table.ZERO.of(), table.ZERO.of())
            self.require([*equations.terms, *filter(None, [product.unit])])
            require(all(rule.is_series for rule in equations.derivatives.values()), "a rule gives no series")
