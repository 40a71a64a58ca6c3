"""A product is a rule for each letter:  (f*g)(0) = f(0) g(0),  and  (f*g)' = the rule."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import cached_property, lru_cache, reduce
from typing import Any

from attrs import field, frozen
from multipledispatch import Dispatcher

from coalg.alphabet import STREAM, Alphabet, AlphabetLike
from coalg.display import LATEX, Typeset
from coalg.errors import InputError
from coalg.expressions import names_in
from coalg.linear import RationalSeries
from coalg.scalars import Scalar, scalar
from coalg.series import Series
from products.rules.reading import read_form
from products.rules.rule import Rule
from products.rules.structure import Structure
from products.rules.unit import NoUnit, unit_rate

# Chooses by the presentations of the two factors, with the lazy definition as the fallback.
multiply = Dispatcher("multiply")


@frozen(init=False, repr=False)
class Product(Typeset):
    """The product that a rule defines. The rule is text, a SymPy expression or a Python function.

    >>> twisted = Product("f'*g + f*g' + 2*f'*g'")
    >>> twisted == Product(lambda f, df, g, dg: df * g + f * dg + 2 * df * dg)
    True
    >>> a = Series.word("ab", "a")
    >>> twisted(a, a).terms(2)
    {('a',): 2, ('a', 'a'): 2}
    """

    default: Rule | None  # For the letters that have no rule of their own.
    by_letter: tuple[tuple[str, Rule], ...] = field(eq=frozenset)
    name: str | None = field(eq=False)

    def __init__(
        self, rule: Any, name: str | None = None, *, parameters: Collection[Any] | None = None
    ) -> None:
        if isinstance(rule, Product):
            self.__attrs_init__(rule.default, rule.by_letter, name or rule.name)
        elif isinstance(rule, Mapping):
            rule = {a: Product(p, parameters=parameters) for a, p in rule.items()}
            rules = tuple((a, p.rule(a)) for a, p in rule.items())
            Alphabet.of(list(rule))
            parts = ", ".join(f"{a!r}: {p!r}" for a, p in rule.items())
            self.__attrs_init__(None, rules, name or f"mixed({{{parts}}})")
        else:
            self.__attrs_init__(_rule(rule, parameters), (), name)

    @cached_property
    def _rules(self) -> dict[str, Rule]:
        return dict(self.by_letter)

    def rule(self, letter: str) -> Rule:
        rule = self.default or self._rules.get(letter)
        if rule is None:
            raise InputError(f"the letter {letter!r} has no rule in this product")
        return rule

    @property
    def alphabet(self) -> Alphabet | None:
        """The letters of a mixed product."""
        return Alphabet(tuple(letter for letter, _ in self.by_letter)) if self.by_letter else None

    def bilinear(self, alphabet: Alphabet) -> bool:
        """Whether the form of the rules shows that they are."""
        return all(self.rule(letter).bilinear for letter in alphabet)

    def structures(self, alphabet: Alphabet) -> dict[str, Structure] | None:
        """Each letter's structure, if the product has polynomial automata over this alphabet."""
        found = {letter: s for letter in alphabet if (s := self.rule(letter).structure(len(alphabet) == 1))}
        return found if len(found) == len(alphabet) else None

    def unit_rates(self, alphabet: Alphabet) -> dict[str, Scalar] | NoUnit:
        """The unit's derivative by each letter is this multiple of the unit."""
        rates = {letter: _unit_rate(self.rule(letter)) for letter in alphabet}
        missing = [rate for rate in rates.values() if isinstance(rate, NoUnit)]
        return rates if not missing else NoUnit.NONE if NoUnit.NONE in missing else NoUnit.UNKNOWN

    def unit(self, alphabet: AlphabetLike | None = None) -> Series:
        """The series e with e*f = f = f*e."""
        rates = self.unit_rates(Alphabet.of(alphabet or self.alphabet or STREAM))
        if isinstance(rates, NoUnit):
            known = "no unit" if rates is NoUnit.NONE else "no known unit"
            raise InputError(f"the product has {known}, so a number cannot stand for a series")
        return RationalSeries([1], {letter: [[rate]] for letter, rate in rates.items()}, [1])

    def __call__(self, *factors: Any) -> Series:
        """The product, grouped to the left. A number among the factors is a scalar."""
        series = [f for f in factors if isinstance(f, Series)]
        if not series:
            raise InputError("a product needs a series among its factors")
        for letter in series[0].alphabet:
            self.rule(letter)
        result = reduce(lambda f, g: multiply(self, f, f.like(g)), series)
        return reduce(lambda f, c: f * scalar(c), (c for c in factors if not isinstance(c, Series)), result)

    def power(self, f: Series, exponent: int) -> Series:
        """f*f*...*f, grouped to the left."""
        if not isinstance(exponent, int) or exponent < 0:
            raise InputError(f"an exponent is a whole number, 0 or more, not {exponent!r}")
        if exponent < 2:
            return f if exponent else self.unit(f.alphabet)
        if not self.structures(f.alphabet):
            return self(*[f] * exponent)
        half = self.power(f, exponent // 2)  # Associativity is proved, so squaring is sound.
        return self(half, half, f) if exponent % 2 else self(half, half)

    def __repr__(self) -> str:
        return self.name or f'Product("{self.default}")'

    def latex(self) -> str:
        if self.default:
            return rf"(f \ast g)' = {self.default.latex()}"
        return LATEX.lines(rf"\delta_{{{LATEX.name(a)}}} (f \ast g) = {r.latex()}" for a, r in self.by_letter)


def mixed(products: Mapping[str, Any]) -> Product:
    """Give each letter its own product, or rule."""
    if not isinstance(products, Mapping):
        raise InputError('mixed takes a product for each letter, as in mixed({"a": hadamard, "b": shuffle})')
    return Product(products)


def _rule(rule: Any, parameters: Collection[Any] | None) -> Rule:
    if isinstance(rule, str) and rule in ("hadamard", "shuffle", "infiltration", "cauchy"):
        raise InputError(f"text is read as a rule; for the product, write {rule} without quotes")
    if isinstance(rule, Rule):
        return rule
    result = Rule(read_form(rule, None if parameters is None else names_in(parameters)))
    if isinstance(rule, str) and parameters is None and result.parameters and not result.bilinear:
        read_form(
            rule, ()
        )  # An unlisted name, in a rule that lacks a factor somewhere, is refused as a slip.
    return result


@lru_cache(maxsize=256)
def _unit_rate(rule: Rule) -> Scalar | NoUnit:
    return unit_rate(rule)
