"""A product is a rule for each letter:  (f*g)(0) = f(0) g(0),  and  (f*g)' = the rule."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import cached_property, lru_cache, reduce
from typing import Any

from attrs import field, frozen
from multipledispatch import Dispatcher

from coalg.alphabet import STREAM, Alphabet, AlphabetLike
from coalg.display import LATEX, Typeset
from coalg.domain import Domain
from coalg.errors import InputError, unknown
from coalg.expressions import names_in
from coalg.linear import RationalSeries
from coalg.polynomials import Polynomial
from coalg.scalars import Scalar, scalar
from coalg.series import Series, as_series, together
from coalg.terms import Term, argument, derived, multiplication, rewritten, table
from coalg.terms.multiplication import Multiplication
from products.rules.algebra import Algebra
from products.rules.arithmetic import vanishes
from products.rules.form import OWN, factor
from products.rules.reading import read_form
from products.rules.rule import Rule
from products.rules.structure import Coordinate, Structure
from products.rules.unit import NoUnit, unit_rates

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
    domain: Domain | None  # Where its scalars live, which decides its laws and its unit.

    def __init__(
        self, rule: Any, name: str | None = None, *, parameters: Collection[Any] | None = None
    ) -> None:
        if isinstance(rule, Product):
            self.__attrs_init__(rule.default, rule.by_letter, name or rule.name, rule.domain)
        elif isinstance(rule, Mapping):
            letters = Alphabet.of(list(rule))
            parts = {a: _for_letter(p, parameters, letters) for a, p in rule.items()}
            rules = tuple((a, p.rule(a)) for a, p in parts.items())
            domain = next((p.domain for p in parts.values() if p.domain), None)
            self.__attrs_init__(None, rules, name or _mixed_name(parts), domain)
            self.require(letters)
        else:
            self.__attrs_init__(_rule(rule, parameters), (), name, None)

    def within(self, domain: Domain | None) -> Product:
        """The same rules, with their laws and their unit modulo assumptions or a prime."""
        if domain:
            rules = [self.default] if self.default else self._rules.values()
            weights = (c for rule in rules for c in rule.coefficients)
            domain.require_defined(n for c in weights for n in Polynomial.of(c).poly.coeffs())
        product = Product.__new__(Product)
        product.__attrs_init__(self.default, self.by_letter, self.name, domain)
        return product

    def for_streams(self, letter: str) -> Product:
        """The product of streams over this letter, for a letter of any name."""
        if self.default and not self.default.letters:
            return self
        return Product(self.rule(letter)).within(self.domain)

    def is_zero(self, value: Scalar) -> bool:
        return vanishes(value, self.domain)

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """A product is a detail of many terms, and each of them asks for this."""
        return hash((self.default, frozenset(self.by_letter), self.domain))

    @cached_property
    def _rules(self) -> dict[str, Rule]:
        return dict(self.by_letter)

    def rule(self, letter: str) -> Rule:
        """The rule for a letter. It writes f' for the derivative by that letter, and names only others."""
        if self.default and not self.default.letters:
            return self.default
        if letter not in self._rules:
            if self.default is None:
                raise InputError(f"the letter {letter!r} has no rule in this product")
            self._rules[letter] = self.default.at(letter)
        return self._rules[letter]

    def require(self, alphabet: Alphabet) -> None:
        """Refuse an alphabet on which the rules define no product."""
        for letter in alphabet:
            for other in self.rule(letter).letters:
                if other not in alphabet.letters:
                    cause = unknown("letter", other, alphabet).cause
                    raise InputError(f"in the rule for {letter}, which derives by {other}: {cause}")

    def crosses(self, alphabet: Alphabet) -> bool:
        """Whether the rule for some letter derives by another."""
        return any(self.rule(letter).letters for letter in alphabet)

    @property
    def alphabet(self) -> Alphabet | None:
        """The letters of a mixed product."""
        return Alphabet(tuple(letter for letter, _ in self.by_letter)) if self.by_letter else None

    def bilinear(self, alphabet: Alphabet) -> bool:
        """Whether the form of the rules shows that the product is bilinear."""
        return all(self.rule(letter).bilinear for letter in alphabet)

    def agrees(self, other: Product, alphabet: Alphabet) -> bool:
        """Whether the two are one product over this alphabet, however their rules are written."""
        if all(self.rule(letter) == other.rule(letter) for letter in alphabet):
            return True
        structures = self.structures(alphabet)
        return structures is not None and structures == other.structures(alphabet)

    def is_cauchy(self, alphabet: Alphabet) -> bool:
        return cauchy.agrees(self, alphabet)

    def algebra(self, alphabet: Alphabet) -> Algebra | None:
        """The algebra of the rules' polynomials, if those are bilinear and have no outputs."""
        self.require(alphabet)
        rows = {a: w for a in alphabet if (w := self.rule(a).weights(a, self.domain)) is not None}
        return Algebra.of(rows) if len(rows) == len(alphabet) else None

    def structures(self, alphabet: Alphabet) -> dict[str, Structure] | None:
        """Each letter's structure, if the product has polynomial automata over this alphabet."""
        return _structures(self, alphabet.letters)

    def unit_rates(self, alphabet: Alphabet) -> dict[str, Scalar] | NoUnit:
        """The unit's derivative by each letter is this multiple of the unit."""
        return _unit_rates(self, alphabet.letters)

    def unit(self, alphabet: AlphabetLike | None = None) -> Series:
        """The series e with e*f = f = f*e."""
        rates = self.unit_rates(Alphabet.of(alphabet or self.alphabet or STREAM))
        if isinstance(rates, NoUnit):
            known = "no unit" if rates is NoUnit.NONE else "no known unit"
            raise InputError(f"the product has {known}, so a number cannot stand for a series")
        return RationalSeries([1], {letter: [[rate]] for letter, rate in rates.items()}, [1])

    def over(self, alphabet: Alphabet) -> Multiplication:
        """Its rules for these letters and its unit, as plain terms."""
        return _over(self, self.name, alphabet.letters)

    def __call__(self, *factors: Any) -> Series:
        """The product, grouped to the left. A number among the factors is a scalar."""
        series = [f for f in factors if isinstance(f, Series)]
        if not series:
            raise InputError("a product needs a series among its factors")
        first, *others = together(*series)
        self.require(first.alphabet)
        result = reduce(lambda f, g: multiply(self, f, g), others, first)
        return reduce(lambda f, c: f * scalar(c), (c for c in factors if not isinstance(c, Series)), result)

    def power(self, f: Series, exponent: int) -> Series:
        """f*f*...*f, grouped to the left."""
        if not isinstance(exponent, int) or exponent < 0:
            raise InputError(f"an exponent is a whole number, 0 or more, not {exponent!r}")
        f = as_series(f)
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


def _for_letter(rule: Any, parameters: Collection[Any] | None, alphabet: Alphabet) -> Product:
    if isinstance(rule, Product | Mapping):
        return Product(rule, parameters=parameters)
    return Product(_rule(rule, parameters, alphabet))


def _mixed_name(parts: Mapping[str, Product]) -> str:
    """A rule that names letters is shown as text, since by itself it might be read otherwise."""
    shown = {a: f'"{p.rule(a)}"' if p.default and p.default.letters else repr(p) for a, p in parts.items()}
    return "mixed({" + ", ".join(f"{a!r}: {text}" for a, text in shown.items()) + "})"


def _rule(rule: Any, parameters: Collection[Any] | None, alphabet: Alphabet | None = None) -> Rule:
    """The rule for all letters, or for one letter of the given alphabet."""
    if isinstance(rule, str) and rule in ("hadamard", "shuffle", "infiltration", "cauchy"):
        raise InputError(f"text is read as a rule; for the product, write {rule} without quotes")
    if isinstance(rule, str) and rule in ("stuffle", "quasishuffle"):
        raise InputError(f"text is read as a rule; for the product, call {rule}(...) with an alphabet")
    if isinstance(rule, Rule):
        return rule
    result = Rule(read_form(rule, None if parameters is None else names_in(parameters), alphabet))
    if isinstance(rule, str) and parameters is None and result.parameters and not result.bilinear:
        # An unlisted name, in a rule that lacks a factor somewhere, is refused as a slip.
        read_form(rule, (), alphabet)
    return result


@lru_cache(maxsize=256)
def _lawful_algebra(product: Product, letters: tuple[str, ...]) -> Algebra | None:
    algebra = product.algebra(Alphabet(letters))
    return algebra if algebra and all(map(product.is_zero, algebra.defects())) else None


@lru_cache(maxsize=256)
def _structures(product: Product, letters: tuple[str, ...]) -> dict[str, Structure] | None:
    """The letters' own structures are faster than the algebra, and serve unless a domain changes the unit."""
    own = {a: s for a in letters if (s := product.rule(a).structure(len(letters) == 1, product.domain))}
    if len(own) == len(letters) and not product.domain:
        return {**own}
    algebra = _lawful_algebra(product, letters)
    if algebra is None:
        return {**own} if len(own) == len(letters) else None
    found = _unit_rates(product, letters)
    rates = {a: None if isinstance(found, NoUnit) else found[a] for a in letters}
    if len(own) == len(letters) and all(_agree(product, own[a].unit_rate, rates[a]) for a in letters):
        return {**own}
    return {a: Coordinate(algebra, a, rates[a]) for a in letters}


def _agree(product: Product, own: Scalar | None, found: Scalar | None) -> bool:
    return own is found if own is None or found is None else product.is_zero(own - found)


@lru_cache(maxsize=256)
def _unit_rates(product: Product, letters: tuple[str, ...]) -> dict[str, Scalar] | NoUnit:
    alphabet = Alphabet(letters)
    product.require(alphabet)
    if product.crosses(alphabet):
        groups = [letters]
    else:  # Letters with the same rule have the same rate.
        groups = [(a,) for a in {product.rule(a): a for a in letters}.values()]
    found = [
        unit_rates({a: product.rule(a) for a in group}, product.domain, bool(_lawful_algebra(product, group)))
        for group in groups
    ]
    if any(isinstance(rates, NoUnit) for rates in found):
        return NoUnit.NONE if NoUnit.NONE in found else NoUnit.UNKNOWN
    rates = {a: u for own in found if isinstance(own, dict) for a, u in own.items()}
    by_rule = {product.rule(a): u for a, u in rates.items()}
    return {a: rates[a] if a in rates else by_rule[product.rule(a)] for a in letters}


@lru_cache(maxsize=256)
def _over(product: Product, name: str | None, letters: tuple[str, ...]) -> Multiplication:
    """A rule that has a name is spelt as that one is, so that the two are one operator."""
    alphabet = Alphabet(letters)
    product.require(alphabet)
    for text, named in _SPELLINGS.items():
        if all(product.rule(a) == _named_rule(text) for a in letters):
            return named(alphabet)

    def spelt(letter: str) -> Term:
        own = {factor(side, OWN): derived(argument(side), [letter]) for side in (0, 1)}
        return rewritten(product.rule(letter).term, own.get)

    rates = product.unit_rates(alphabet)
    unit = None if isinstance(rates, NoUnit) else tuple(rates[a] for a in letters)
    return Multiplication(letters, tuple(map(spelt, letters)), unit, name)


@lru_cache
def _named_rule(text: str) -> Rule:
    return _rule(text, None)


_SPELLINGS = {
    "f'*g'": multiplication.hadamard,
    "f'*g + f*g'": multiplication.shuffle,
    "f'*g + f(0)*g'": multiplication.cauchy,
}

cauchy = Product("f'*g + f(0)*g'", "cauchy")
table.PRODUCT.implemented_by(lambda f, g, product: product(f, g))
table.CONCATENATION.implemented_by(cauchy)
table.UNIT.implemented_by(lambda alphabet, product: product.unit(alphabet))
