"""The kernel's steps on formulas, against the definitions of sums, products and factorials."""

from fractions import Fraction
from itertools import product
from math import factorial, prod
from random import Random

import pytest

from bisim.kernel import Checker, Rejected, Statement
from bisim.kernel.formulas import invertibility
from bisim.kernel.proof import Deduction, Instance, NormalForm, NowhereZero
from bisim.kernel.statement import Heading, equal
from bisim.tactics.atoms import Writer
from bisim.tactics.foundation import Draft
from coalg.alphabet import Alphabet
from coalg.domain import Domain
from coalg.runtime.work import capped
from coalg.terms import Sort, Symbol, derived, number, output, table
from coalg.terms.multiplication import hadamard
from coalg.terms.table import AT, RECIPROCAL, SEQUENCE, SUM_OVER, TIMES, plus

ALPHABET = Alphabet(("n", "m"))
N, M, K = (Symbol(name, sort=Sort.INDEX) for name in "nmk")
F, G = Symbol("F"), Symbol("g")


def sequence(formula):
    return SEQUENCE.of(formula, details=(N, M))


def shifted(n, k):
    return plus(n.of(), number(k))


# F(0) = 2, and F(n + 1) = 3*F(n) + n + 1.
DEFINITIONS = (
    equal(AT.of(F.of(), number(0)), number(2)),
    equal(
        sequence(AT.of(F.of(), shifted(N, 1))),
        sequence(plus(TIMES.of(number(3), AT.of(F.of(), N.of())), shifted(N, 1))),
    ),
)


class NoValue(Exception):
    pass


def natural(x):
    if x < 0 or x.denominator != 1:
        raise NoValue
    return int(x)


def inverse(x):
    if not x:
        raise NoValue
    return 1 / Fraction(x)


def value(term, point):
    """The number, or the term of the series, by the definitions alone."""
    name, operands = term.operator.name, term.operands
    if term.sort is Sort.INDEX:
        return Fraction(point[term.operator])
    if term.operator in (table.SUM_OVER, table.PRODUCT_OVER):
        low, high = (int(value(bound, point)) for bound in operands[1:])
        terms = [value(operands[0], point | {term.details[0]: k}) for k in range(low, high + 1)]
        return Fraction(sum(terms) if name == "sum" else prod(terms))
    if term.operator is AT:
        k = natural(value(operands[1], point))
        if operands[0].operator is F:
            return Fraction(2 * 3**k + sum(3 ** (k - j) * j for j in range(k + 1)))
        return value(operands[0], {N: k, M: natural(value(operands[2], point))})
    if term.operator is table.NUMBER:
        return Fraction(str(term.details[0]))
    x = [value(operand, point) for operand in operands]
    match name:
        case "sequence":
            return x[0]
        case "geometric" | "zero":
            return Fraction(name == "geometric")
        case "plus":
            return sum(-c if minus else c for c, minus in zip(x, term.details, strict=True))
        case "times" | "scale" | "product":
            return prod(x)
        case "reciprocal" | "inverse":
            return inverse(x[0])
        case "raised" | "to_the":
            return x[0] ** natural(x[1]) if x[1] >= 0 else inverse(x[0]) ** natural(-x[1])
        case "factorial":
            return Fraction(factorial(natural(x[0])))
        case "binomial" if x[1] < 0:
            return Fraction(0)
    falling = prod((x[0] + (j if name == "risingfactorial" else -j) for j in range(natural(x[1]))), start=1)
    return Fraction(falling, factorial(int(x[1])) if name == "binomial" else 1)


def random_index(chance, indices):
    """It may be negative, so that a step which is taken too early shows."""
    slopes = (
        TIMES.of(number(chance.choice([1, 1, 1, 2, -1])), n.of()) for n in indices if chance.random() < 0.5
    )
    return plus(*slopes, number(chance.randint(-2, 3)))


def random_formula(chance, indices, depth):
    def inner(*more):
        return random_formula(chance, (*indices, *more), depth - 1)

    index = random_index(chance, indices)
    match chance.randrange(9) if depth else chance.randrange(3):
        case 0:
            return index
        case 1:
            return AT.of(F.of(), index)
        case 2:
            counted = (table.RAISED, table.BINOMIAL, table.RISING_FACTORIAL, table.FALLING_FACTORIAL)
            return chance.choice(counted).of(random_index(chance, indices), index)
        case 3:
            return table.FACTORIAL.of(index)
        case 4:
            return chance.choice([plus, TIMES.of])(inner(), inner())
        case 5:
            return RECIPROCAL.of(inner())
        case 6:
            return AT.of(sequence(random_formula(chance, (N, M), 0)), index, random_index(chance, indices))
    k, low = Symbol("k", sort=Sort.INDEX), random_index(chance, chance.choice([(), (), indices]))
    return chance.choice([SUM_OVER, table.PRODUCT_OVER]).of(inner(k), low, index, details=(k,))


def statement(*claims, domain=None):
    return Statement(ALPHABET, domain, DEFINITIONS, claims, Heading())


@pytest.mark.parametrize("seed", range(1))
def test_the_normal_form_of_a_shift_has_the_terms_of_the_formula(seed):
    chance, draft, compared = Random(seed), Draft(statement()), 0
    draft.study_product(m := hadamard(ALPHABET))
    normaliser = draft.checker.knowledge.normaliser(NormalForm(DEFINITIONS, draft.form.properties, m))
    write = Writer(normaliser)
    for _ in range(200):
        formula, word = random_formula(chance, (N, M), 2), chance.choices("nm", k=chance.randrange(4))
        f = derived(sequence(formula), word)
        try:
            found, _ = capped(lambda f=f: (normaliser.value(f), normaliser.value(output(f))), 10_000)
        except Rejected:
            continue  # It divides by 0.
        if not found:
            continue
        series, first = write.series(found[0]), write.number(found[1])
        for i, j in product(range(3), repeat=2):
            try:
                expected = value(formula, {N: i + word.count("n"), M: j + word.count("m")})
            except NoValue:
                continue
            compared += 1
            assert value(series, {N: i, M: j}) == expected, (formula, word, i, j)
            assert i or j or value(first, {}) == expected, (formula, word)
    assert compared > 800


def test_a_formula_that_is_evidently_never_zero_is_never_zero():
    chance, checker, accepted = Random(0), Checker(statement()), 0
    for _ in range(400):
        formula = random_formula(chance, (N, M), 1)
        try:
            checker.add(NowhereZero(sequence(formula)))
        except Rejected:
            continue
        accepted += 1
        assert checker.knowledge.has(invertibility(sequence(formula), ALPHABET))
        assert all(value(formula, {N: i, M: j}) for i, j in product(range(5), repeat=2)), formula
    assert accepted > 30


@pytest.mark.parametrize(
    "formula", [shifted(N, 1), table.FACTORIAL.of(N.of()), table.RAISED.of(number(5), N.of())]
)
def test_modulo_a_prime_it_may_be_zero(formula):
    Checker(statement()).add(NowhereZero(sequence(formula)))
    with pytest.raises(Rejected, match="not evidently"):
        Checker(statement(domain=Domain(modulus=5))).add(NowhereZero(sequence(formula)))


def test_an_instance_cannot_capture_an_index():
    c = Symbol("c", sort=Sort.NUMBER)
    law = equal(sequence(c.of()), table.SCALE.of(c.of(), table.ONES.of()), c)
    (checker := Checker(statement())).add(Deduction(law, NormalForm()))
    with pytest.raises(Rejected, match="index"):
        checker.add(Deduction(law.at([N.of()]), NormalForm(), ((number(1), Instance(law, (N.of(),))),)))


def test_a_sum_cannot_capture_its_bound():
    """The last term of the outer sum is the sum of n + 1 over two values, and not that of k + 1."""
    inner = SUM_OVER.of(K.of(), number(0), number(1), details=(N,))
    outer = sequence(SUM_OVER.of(inner, number(0), shifted(N, 1), details=(K,)))
    with pytest.raises(Rejected, match="capture"):
        Checker(statement()).knowledge.normaliser(NormalForm()).value(outer)


def test_a_shift_in_two_indices_is_no_derivative_of_just_any_series():
    law = equal(sequence(AT.of(G.of(), shifted(N, 1), M.of())), derived(G.of(), "n"), G)
    with pytest.raises(Rejected, match="does not follow"):
        Checker(statement()).add(Deduction(law, NormalForm()))
