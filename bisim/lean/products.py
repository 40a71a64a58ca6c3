"""A product over one alphabet: its rules as terms, its unit, and which laws it has."""

from __future__ import annotations

from attrs import field, frozen

from bisim.lean.terms import ZERO, Op, Term, combination, left, name, output, scalar_term
from coalg.alphabet import Alphabet, Word
from coalg.errors import NotExportable
from products import Product
from products.rules.form import EPSILON, Form, factor_of
from products.rules.named import NAMED
from products.rules.structure import CAUCHY

# The two factors in a rule. No name of the user's is a tuple.
F, G = name(("f",)), name(("g",))


@frozen(cache_hash=True)
class Multiplication:
    letters: Word
    forms: tuple[Form, ...]  # For each letter.
    product: Product = field(eq=False)
    label: str = field(eq=False)

    @staticmethod
    def of(product: Product, letters: Word) -> Multiplication:
        def forms(p: Product) -> tuple[Form, ...]:
            return tuple(p.rule(a).form for a in letters)

        if not product.bilinear(Alphabet(letters)):
            raise NotExportable("the rule of the product is not bilinear as it is written")
        label = next((n for n, p in NAMED.items() if forms(p) == forms(product)), "product")
        return Multiplication(letters, forms(product), NAMED.get(label, product), label)

    def __call__(self, f: Term, g: Term) -> Term:
        return Term(Op.PRODUCT, (f, g), self)

    def power(self, f: Term, exponent: int) -> Term:
        return f if exponent == 1 else Term(Op.POWER, (f,), (self, exponent))

    def rule(self, letter: str) -> Term:
        """The derivative of F*G."""

        def factor(text: str) -> Term:
            side, by = factor_of(text, letter)
            f = F if side == "f" else G
            return f if by == EPSILON else left(by, f)

        def variable(v: str) -> Term:
            return {"f(0)": output(F), "g(0)": output(G)}.get(v) or name(v, True)

        form = self.forms[self.letters.index(letter)]
        return form.interpret(factor, self, lambda parts: combination(parts, variable) or ZERO)

    @property
    def unit(self) -> Term | None:
        rates = self.product.unit_rates(Alphabet(self.letters))
        return Term(Op.UNIT, (), tuple(map(scalar_term, rates.values()))) if isinstance(rates, dict) else None

    @property
    def lawful(self) -> bool:
        return bool(self.product.structures(Alphabet(self.letters)))

    @property
    def is_cauchy(self) -> bool:
        """Over one letter, in any spelling."""
        return CAUCHY in (self.product.structures(Alphabet(self.letters)) or {}).values()

    @property
    def parameters(self) -> tuple[str, ...]:
        return parameters_in(*map(self.rule, self.letters))


def parameters_in(*terms: Term) -> tuple[str, ...]:
    return tuple(
        dict.fromkeys(t.detail for term in terms for t in term.walk() if t.op is Op.NAME and t.scalar)
    )
