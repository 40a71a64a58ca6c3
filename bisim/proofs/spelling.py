"""What a file calls each product, and the terms that stand in for operators without a syntax."""

from __future__ import annotations

from functools import lru_cache, reduce

from flint import fmpq

from coalg.alphabet import Alphabet
from coalg.scalars import ONE, ZERO
from coalg.terms import Term, linear, number, table, value_of
from coalg.terms.multiplication import Multiplication
from products import Product
from products.rules.named import NAMED
from products.rules.rule import Rule

_MOST_FACTORS = 64  # A higher power under another product than the file's is not written out.


@lru_cache(maxsize=64)
def as_product(product: Multiplication) -> Product:
    return Product({a: Rule(rule).at(a) for a, rule in zip(product.letters, product.rules, strict=True)})


@lru_cache(maxsize=64)
def name_of_product(product: Multiplication) -> str | None:
    """It goes by the rules, since the user may have given any product any name."""
    alphabet = Alphabet(product.letters)
    return next((name for name, named in NAMED.items() if named.over(alphabet).rules == product.rules), None)


def product_lines(product: Multiplication) -> list[str]:
    """The statements of a file that has this product."""
    letters: dict[str, list[str]] = {}
    for a in product.letters:
        rule = as_product(product).rule(a)
        name = next((name for name, named in NAMED.items() if named.rule(a) == rule), None)
        if rule.letters:  # In a rule for several letters, a letter that it names could be a typical one.
            letters[f"rule {rule} on {a}"] = []
        else:
            letters.setdefault(name or f"rule {rule}", []).append(a)
    return [
        f"product {text} on {', '.join(own)}" if 0 < len(own) < len(product.letters) else f"product {text}"
        for text, own in letters.items()
    ]


def respelt(term: Term, own: Multiplication | None, alphabet: Alphabet, mode: str) -> Term | None:
    """Another term, if a file with the product `own` has no syntax for this one.

    They are equal if both are defined. A file refuses the new one where that is not.
    """
    match term:
        case Term(table.SAME, (f,)) | Term(table.DERIVATIVE, (f,), (_, 0)):
            return f
        case Term(table.DELAY, (f,)):
            return table.CONS.of(number(0), f)
        case Term(table.CONCATENATION, (f, g)):
            return NAMED["cauchy"].over(alphabet)(f, g)
        case Term(table.FRACTIONAL_POWER, (f,), (product, exponent)):
            m = product.over(alphabet)
            has_syntax = m == own and (mode == "variables" or name_of_product(m) == "cauchy")
            return None if has_syntax else _fractional_power(f, fmpq(exponent), m)
        case Term(table.ONES):
            return table.GEOMETRIC.of(details=(ONE,) * len(alphabet))
        case Term(table.GEOMETRIC, _, rates) if own and own.rates == rates:
            return table.UNIT.of(details=(own,))
        case Term(table.GEOMETRIC, _, rates) if all(rate == ZERO for rate in rates):
            return table.WORD.of(details=((),))
        case Term(table.GEOMETRIC, _, rates):
            words = (table.WORD.of(details=((a,),)) for a in alphabet)
            return table.STAR.of(linear(zip(rates, words, strict=True)), details=(NAMED["cauchy"],))
        case Term(table.UNIT | table.CONSTANT | table.QUOTIENT | table.POWER, _, (product,)) if product:
            return None if product.over(alphabet) == own else _under_another(term, product.over(alphabet))
    return None


def _fractional_power(f: Term, exponent: fmpq, product: Multiplication) -> Term:
    if exponent.q <= 2:
        root = table.SQRT.of(f, details=(product,)) if exponent.q == 2 else f
        return table.POWER.of(root, number(fmpq(exponent.p)), details=(product,))
    logarithm = table.LOG.of(f, details=(product,))
    return table.EXP.of(table.SCALE.of(number(exponent), logarithm), details=(product,))


def _under_another(term: Term, product: Multiplication) -> Term | None:
    match term:
        case Term(table.UNIT):
            return product.unit
        case Term(table.CONSTANT, (c,)):
            return table.SCALE.of(c, table.UNIT.of(details=(product,)))
        case Term(table.QUOTIENT, (f, g)):
            return product(f, table.INVERSE.of(g, details=(product,)))
        case Term(table.POWER, (f, Term(table.NUMBER) as exponent)):
            n = value_of(exponent)
            if isinstance(n, fmpq) and n.q == 1 and abs(n) <= _MOST_FACTORS:
                base = f if n >= 0 else table.INVERSE.of(f, details=(product,))
                return reduce(product, [base] * abs(int(n))) if n else table.UNIT.of(details=(product,))
    return None
