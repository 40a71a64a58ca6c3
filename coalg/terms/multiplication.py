"""A product over an alphabet, as plain terms."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, lru_cache

from attrs import field, frozen

from coalg.alphabet import Alphabet
from coalg.errors import InputError
from coalg.scalars import ONE, ZERO, Scalar
from coalg.terms import table
from coalg.terms.table import argument, derived, output, plus
from coalg.terms.term import Equations, Operator, Term, folded, subterms

_FACTORS = _F, _G = argument(0), argument(1)
_ARITHMETIC = (table.NUMBER, table.SUM, table.TIMES, table.RAISED, table.SCALE, table.ZERO, table.WORD)


@frozen(cache_hash=True)
class Multiplication:
    """For each letter, a rule gives the derivative of f*g. The output is always f(0)·g(0).

    In a rule, f and g are the arguments 0 and 1, and a product without details is the one that is being
    defined. A rule derives only f and g, and only once. So by induction on the word, it has exactly one
    solution, and a coefficient of f*g needs those of f and g only on words that are no longer.
    """

    letters: tuple[str, ...]
    rules: tuple[Term, ...]
    rates: tuple[Scalar, ...] | None  # The unit is the geometric series with these. None if none is known.
    name: str | None = field(default=None, eq=False)

    def __attrs_post_init__(self) -> None:
        if len(self.rules) != len(self.letters) or not all(map(self._may_occur, subterms(self.rules))):
            raise InputError("a rule is a polynomial in f and g, their outputs and their first derivatives")

    def _may_occur(self, term: Term) -> bool:
        match term:
            case Term(table.DERIVATIVE, (f,), (letter, 1)):
                return f in _FACTORS and letter in self.letters
            case Term(table.OUTPUT, (f,)):
                return f in _FACTORS
            case Term(table.PRODUCT, (_, _), ()):
                return True
        return term in _FACTORS or term.operator in _ARITHMETIC

    def over(self, alphabet: Alphabet) -> Multiplication:
        """A term may have either this or a `Product` as its detail, and both have this method."""
        return self

    def __call__(self, f: Term, g: Term) -> Term:
        return Term(table.PRODUCT, (f, g), (self,))

    @property
    def unit(self) -> Term | None:
        return None if self.rates is None else table.GEOMETRIC.of(details=self.rates)

    def equations(self, f: Term, g: Term, side: Operator = table.DERIVATIVE) -> Equations:
        """Those of f*g, or their mirror image with right derivatives."""
        parts, roots = self._parts
        made = [f, g]
        for part, positions in parts:
            operator, details = part.operator, part.details
            if operator is table.PRODUCT:
                details = (self,)
            elif operator is table.DERIVATIVE and side is table.RIGHT_DERIVATIVE:
                operator, details = side, details[:1]
            made.append(Term(operator, tuple([made[k] for k in positions]), details))
        return Equations(table.TIMES.of(output(f), output(g)), {a: made[k] for a, k in roots.items()})

    @cached_property
    def _parts(self) -> tuple[list[tuple[Term, list[int]]], dict[str, int]]:
        """The distinct subterms of the rules with the positions of their operands, and that of each rule.

        Each comes after its operands. The factors have the positions 0 and 1, and are not listed.
        """
        positions, parts = {_F: 0, _G: 1}, []

        def position(part: Term, operands: list[int]) -> int:
            parts.append((part, operands))
            positions[part] = len(parts) + 1
            return positions[part]

        rules = zip(self.letters, self.rules, strict=True)
        return parts, {a: folded(rule, position, positions.get) for a, rule in rules}


def _for_each_order(make: Callable[[Alphabet], Multiplication]) -> Callable[[Alphabet], Multiplication]:
    """A cache. Alphabets are equal whatever the order of their letters, but their products are not."""
    cached = lru_cache(maxsize=64)(lambda letters: make(Alphabet(letters)))
    return lambda alphabet: cached(alphabet.letters)


def _times(f: Term, g: Term) -> Term:
    return table.PRODUCT.of(f, g)


@_for_each_order
def hadamard(alphabet: Alphabet) -> Multiplication:
    rules = (_times(derived(_F, [a]), derived(_G, [a])) for a in alphabet)
    return Multiplication(alphabet.letters, tuple(rules), (ONE,) * len(alphabet), "hadamard")


@_for_each_order
def shuffle(alphabet: Alphabet) -> Multiplication:
    rules = (plus(_times(derived(_F, [a]), _G), _times(_F, derived(_G, [a]))) for a in alphabet)
    return Multiplication(alphabet.letters, tuple(rules), (ZERO,) * len(alphabet), "shuffle")


@_for_each_order
def cauchy(alphabet: Alphabet) -> Multiplication:
    rules = (
        plus(_times(derived(_F, [a]), _G), table.SCALE.of(output(_F), derived(_G, [a]))) for a in alphabet
    )
    return Multiplication(alphabet.letters, tuple(rules), (ZERO,) * len(alphabet), "cauchy")
