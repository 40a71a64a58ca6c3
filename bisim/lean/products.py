"""A product over one alphabet: its rules as terms, its unit, and which laws it has."""

from __future__ import annotations

from attrs import frozen

from bisim.lean.fragment import ZERO, combination, geometric, left, parameter, parameters_in
from coalg.alphabet import Alphabet, Word
from coalg.errors import NotExportable
from coalg.terms import Symbol, Term, output, table
from products import Product
from products.rules.form import EPSILON, factor_of
from products.rules.named import NAMED
from products.rules.structure import CAUCHY

# The two factors in a rule.
F, G = Symbol("f").of(), Symbol("g").of()


@frozen
class Multiplication:
    product: Product
    letters: Word

    @staticmethod
    def of(product: Product, letters: Word) -> Multiplication:
        """A product that has the rules of a named one, on these letters, becomes that one."""
        if not product.bilinear(Alphabet(letters)):
            raise NotExportable("the rule of the product is not bilinear as it is written")
        named = (p for p in NAMED.values() if all(p.rule(a) == product.rule(a) for a in letters))
        return Multiplication(next(named, product), letters)

    @property
    def label(self) -> str:
        return next((name for name, p in NAMED.items() if p is self.product), "product")

    def __call__(self, f: Term, g: Term) -> Term:
        return table.PRODUCT.of(f, g, details=(self.product,))

    def power(self, f: Term, exponent: int) -> Term:
        return f if exponent == 1 else table.POWER.of(f, table.number(exponent), details=(self.product,))

    def rule(self, letter: str) -> Term:
        """The derivative of F*G."""

        def factor(leaf: Term) -> Term:
            side, by = factor_of(leaf, letter)
            f = (F, G)[side]
            return f if by == EPSILON else left(by, f)

        def variable(v: Term | str) -> Term:
            return output(factor(*v.operands)) if isinstance(v, Term) else parameter(v)

        rule = self.product.rule(letter)
        return rule.interpret(factor, self, lambda parts: combination(parts, variable) or ZERO)

    @property
    def unit(self) -> Term | None:
        rates = self.product.unit_rates(Alphabet(self.letters))
        return geometric(rates.values()) if isinstance(rates, dict) else None

    @property
    def lawful(self) -> bool:
        return bool(self.product.structures(Alphabet(self.letters)))

    @property
    def is_cauchy(self) -> bool:
        """Whether it is Cauchy's product over one letter, however its rule is spelt."""
        return CAUCHY in (self.product.structures(Alphabet(self.letters)) or {}).values()

    @property
    def parameters(self) -> tuple[str, ...]:
        return parameters_in(*map(self.rule, self.letters))


def multiplication_in(term: Term, letters: Word) -> Multiplication | None:
    """The multiplication that a product or a power of series is taken under. None for any other term."""
    if term.operator in (table.PRODUCT, table.POWER):
        return Multiplication(term.details[0], letters)
    return None
