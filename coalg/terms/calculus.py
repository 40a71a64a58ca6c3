"""The equations of any built-in operator, including those that depend on a product.

They are stated for all operands. Where a function is not defined, as exp is not at a series whose output is
1, they still have one solution, and a reader refuses the term before any proof sees it.
"""

from __future__ import annotations

from flint import fmpq

from coalg.alphabet import Alphabet
from coalg.terms import table
from coalg.terms.multiplication import Multiplication, cauchy, hadamard, shuffle
from coalg.terms.table import SCALE, TRIGONOMETRIC, derived, number, output, plus
from coalg.terms.term import Equations, Operator, Term

# The first detail of each of these is a product.
UNDER_A_PRODUCT = frozenset(
    (table.PRODUCT, table.UNIT, table.CONSTANT, table.POWER, table.QUOTIENT, table.REVERT, *table.ANALYTIC)
)


def equations_of(term: Term, alphabet: Alphabet) -> Equations | None:
    """None unless its operator is built in, and has finite equations under its product."""
    operator = term.operator
    if isinstance(operator, table.BuiltIn) and operator.unfold:
        return operator.unfold(term, alphabet)
    if operator is table.PRODUCT:
        return term.details[0].over(alphabet).equations(*term.operands)
    if operator is table.SUBSTITUTION and len(alphabet) == 1 and len(term.operands) == 2:
        return _substitution(term, alphabet)
    if operator not in table.ANALYTIC:
        return None
    (f,), m = term.operands, term.details[0].over(alphabet)
    if operator is table.INVERSE and m == hadamard(alphabet):
        steps = {a: term.with_operands([derived(f, [a])]) for a in alphabet}
        return Equations(table.RECIPROCAL.of(output(f)), steps)
    found = None
    if m == cauchy(alphabet):
        found = _under_cauchy(term, m)
    elif m == shuffle(alphabet):
        found = _under_the_shuffle(term, m)
    if found is None:
        return None
    first, slope = found
    return Equations(first, {a: m(derived(f, [a]), slope) for a in alphabet})


def _substitution(term: Term, alphabet: Alphabet) -> Equations:
    """The chain rule, for an inner series whose output is 0."""
    (f, g), x = term.operands, alphabet.letter()
    return Equations(
        output(f), {x: shuffle(alphabet)(derived(g, [x]), term.with_operands([derived(f, [x]), g]))}
    )


def _at(operator: Operator, f: Term, m: Multiplication) -> Term:
    return operator.of(f, details=(m,))


def _empty_word() -> Term:
    return table.WORD.of(details=((),))


def _under_cauchy(g: Term, m: Multiplication) -> tuple[Term, Term] | None:
    """The output of g = φ(f), and the s with g' = f'*s."""
    (f,) = g.operands
    if g.operator is table.STAR:
        return number(1), g
    if g.operator is table.INVERSE:
        first = table.RECIPROCAL.of(output(f))
        return first, SCALE.of(table.TIMES.of(number(-1), first), g)
    if g.operator is table.SQRT and len(m.letters) == 1:
        root = table.ROOT.of(output(f), details=(2,))
        return root, _at(table.INVERSE, plus(g, SCALE.of(root, _empty_word())), m)
    return None


def _under_the_shuffle(g: Term, m: Multiplication) -> tuple[Term, Term] | None:
    """The output of g = φ(f), and φ'(f), which the chain rule multiplies by f'."""
    (f,), operator = g.operands, g.operator
    if operator is table.EXP:
        return number(1), g
    if operator is table.LOG:
        return number(0), _at(table.INVERSE, f, m)
    if operator is table.INVERSE:
        return table.RECIPROCAL.of(output(f)), SCALE.of(number(-1), m(g, g))
    if operator in (table.SQRT, table.FRACTIONAL_POWER):
        r = fmpq(1, 2) if operator is table.SQRT else fmpq(g.details[1])
        root = table.ROOT.of(output(f), details=(int(r.q),))
        first = table.RAISED.of(root if r > 0 else table.RECIPROCAL.of(root), number(abs(int(r.p))))
        return first, SCALE.of(number(r), m(_at(table.INVERSE, f, m), g))
    return _trigonometric(g, m) if operator in TRIGONOMETRIC.values() else None


def _trigonometric(g: Term, m: Multiplication) -> tuple[Term, Term]:
    (f,), stem = g.operands, g.operator.name.removesuffix("h")
    suffix = g.operator.name.removeprefix(stem)
    sign = 1 if suffix else -1  # That of the second derivative of the sine.

    def sibling(name: str) -> Term:
        return _at(TRIGONOMETRIC[name + suffix], f, m)

    def one_plus(factor: int, h: Term) -> Term:
        return plus(_empty_word(), SCALE.of(number(factor), m(h, h)))

    slopes = {
        "sin": sibling("cos"),
        "cos": SCALE.of(number(sign), sibling("sin")),
        "tan": one_plus(-sign, g),
        "sec": SCALE.of(number(-sign), m(sibling("sin"), m(g, g))),
        "asin": table.FRACTIONAL_POWER.of(one_plus(sign, f), details=(m, fmpq(-1, 2))),
        "atan": _at(table.INVERSE, one_plus(-sign, f), m),
    }
    return number(int(stem in ("cos", "sec"))), slopes[stem]
