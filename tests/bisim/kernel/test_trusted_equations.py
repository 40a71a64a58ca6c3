"""The equations of the built-in operators, and the kernel's steps, against the brute-force definitions."""

import random
from contextlib import suppress
from functools import cache

import brute_force
import pytest
from attrs import evolve
from flint import fmpq
from models import Model, Undefined

from bisim.kernel import Rejected, Statement
from bisim.kernel.statement import Equal, Heading
from bisim.tactics.atoms import Writer
from bisim.tactics.foundation import Draft
from coalg import Alphabet, Domain, Series
from coalg.operations.operation import made
from coalg.terms import Sort, Symbol, derived, multiplication, number, output, table
from coalg.terms.calculus import equations_of
from products import cauchy, hadamard, infiltration, shuffle

X, AB = Alphabet.of("x"), Alphabet.of("ab")
F, G = Symbol("f"), Symbol("g")
INDICES = [Symbol(name, sort=Sort.INDEX) for name in "nm"]
SQUARE = fmpq(9, 4)

# An operator, its alphabet, the outputs that its operands need, and its details.
DEFINED = [
    *((operator, AB, (), ()) for operator in (table.ZERO, table.ONES)),
    (table.GEOMETRIC, AB, (), (fmpq(2), fmpq(-3))),
    *((table.WORD, AB, (), (word,)) for word in ((), ("a", "b", "a"))),
    (table.CONS, X, (7, 3), ()),
    *((operator, X, (3,), ()) for operator in (table.DELAY, table.EVEN, table.ODD, table.PARTIAL_SUMS)),
    *((table.RIGHT_DERIVATIVE, AB, (3,), (letter,)) for letter in AB),
    (table.REVERSE, AB, (3,), ()),
    (table.CONCATENATION, AB, (3, 2), ()),
    *((table.ZIP, X, outputs, ()) for outputs in ((3, 2), (3, 2, 1))),
    *((table.SUBSEQUENCE, X, (3,), details) for details in ((1, 0), (3, 5), (1, -4), (3, -7), (0, 2))),
    (table.COMPOSE, X, (3, 0), ()),
    (table.SUBSTITUTION, X, (3, 0), ()),
    (table.REVERT, X, (0,), (cauchy,)),
    *((table.PRODUCT, AB, (3, 2), (m,)) for m in (cauchy, hadamard, shuffle, infiltration)),
    *((table.INVERSE, AB, (3,), (m,)) for m in (cauchy, hadamard, shuffle)),
    (table.STAR, AB, (0,), (cauchy,)),
    (table.SQRT, X, (SQUARE,), (cauchy,)),
    (table.SQRT, AB, (SQUARE,), (shuffle,)),
    *((table.FRACTIONAL_POWER, AB, (64,), (shuffle, r)) for r in (fmpq(2, 3), fmpq(-3, 2))),
    (table.LOG, AB, (1,), (shuffle,)),
    *((operator, X, (0,), (shuffle,)) for operator in (table.EXP, *table.TRIGONOMETRIC.values())),
]


def model_over(alphabet, seed=0, domain=None):
    return Model(Statement(alphabet, domain, (), (), Heading()), seed)


def some_series(model, start=None):
    chance = random.Random(model.chance.random())
    return model.series(lambda w: chance.randint(1, 9) if w or start is None else model.number(start))


def test_every_operator_with_equations_is_tried():
    expected = {
        table.PRODUCT,
        table.SUBSTITUTION,
        *table.ANALYTIC,
        *(o for o in table.TABLE.values() if o.unfold),
    }
    assert {operator for operator, *_ in DEFINED} == expected


@pytest.mark.parametrize(("operator", "alphabet", "outputs", "details"), DEFINED, ids=repr)
def test_the_equations_and_the_lazy_series_agree_with_the_definition(operator, alphabet, outputs, details):
    model, length = model_over(alphabet), 7 if alphabet == X else 3
    sorts = operator.takes if len(operator.takes) == len(outputs) else [Sort.SERIES] * len(outputs)
    values = {
        Symbol("f", sort=sort): some_series(model, start) if sort is Sort.SERIES else fmpq(start)
        for sort, start in zip(sorts, outputs, strict=True)
    }
    term = operator.of(*(symbol.of() for symbol in values), details=details)
    operands = [
        Series.unfold(alphabet, (), x, lambda w, a: (*w, a)) if callable(x) else x for x in values.values()
    ]
    equations, lazy = equations_of(term, alphabet), made(operator, alphabet, operands, details)
    assert model.is_true(Equal(output(term), equations.output), values, 0)
    for letter in alphabet:
        assert model.is_true(Equal(derived(term, letter), equations.derivatives[letter]), values, length - 1)
    for word in alphabet.words(length):
        assert lazy.exact(word) == model.value(term, values)(word)


@pytest.mark.parametrize("name", ["hadamard", "shuffle", "infiltration", "cauchy"])
def test_the_rule_of_a_product_gives_its_sum_over_splittings(name):
    model, m = model_over(AB), globals()[name].over(AB)
    f, g = some_series(model), some_series(model)
    expected = brute_force.times(dict.fromkeys(AB, getattr(brute_force, name.upper())), f, g)
    assert all(model.times(m, f, g)(word) == expected(word) for word in AB.words(4))


def test_a_named_product_keeps_the_order_of_its_letters():
    assert [multiplication.shuffle(Alphabet.of(x)).letters for x in ("ab", "ba")] == [("a", "b"), ("b", "a")]


class Terms:
    """Random terms in f and g."""

    def __init__(self, chance, alphabet):
        self.chance, self.alphabet, self.indices = chance, alphabet, INDICES[: len(alphabet)]

    def small(self, low=-2, high=3):
        return number(self.chance.randint(low, high))

    def series(self, depth):
        chance, letter = self.chance, self.chance.choice(self.alphabet.letters)
        if not depth:
            word = table.WORD.of(details=((letter,) * chance.randint(0, 2),))
            return chance.choice([F.of(), F.of(), G.of(), G.of(), word, table.ONES.of(), table.ZERO.of()])
        m = (chance.choice([cauchy, shuffle, hadamard, hadamard, infiltration]),)
        f, g = self.series(depth - 1), self.series(chance.randrange(depth))
        choices = [
            table.SUM.of(f, g, details=(False, True)),
            table.plus(table.SCALE.of(self.small(), f), table.PRODUCT.of(f, g, details=m), g, F.of()),
            table.SCALE.of(output(g), f),
            table.DERIVATIVE.of(f, details=(letter, chance.randint(0, 2))),
            table.RIGHT_DERIVATIVE.of(f, details=(letter,)),
            table.LET.of(f, details=("h", ())),
            table.CONS.of(output(g), f),
            table.CONCATENATION.of(f, g),
            table.REVERSE.of(f),
            table.POWER.of(f, self.small(-1, 4), details=m),
            table.CONSTANT.of(chance.choice([self.small(), output(f)]), details=m),
            *(operator.of(f, g, details=m) for operator in (table.PRODUCT, table.PRODUCT, table.QUOTIENT)),
            *([table.ZIP.of(f, g), table.ODD.of(f)] if self.alphabet == X else []),
        ]
        return chance.choice(choices)

    def sequence(self, depth):
        return table.SEQUENCE.of(self.formula(depth, self.indices), details=tuple(self.indices))

    def index(self, indices):
        n = self.chance.choice(indices).of()
        shifted = table.plus(table.TIMES.of(self.small(-1, 2), n), self.small(-1, 2))
        return self.chance.choice([n, table.plus(n, self.small(-1, 2)), shifted, self.small(-1)])

    def formula(self, depth, indices):
        chance = self.chance
        if not depth:
            return chance.choice([self.index(indices), self.small()])
        k = chance.choice([Symbol("k", sort=Sort.INDEX), indices[0]])
        x, y, i = self.formula(depth - 1, indices), self.formula(depth - 1, indices), self.index(indices)
        body, point = self.formula(depth - 1, [*indices, k]), [self.index(indices) for _ in self.alphabet]
        counted = (table.RAISED, table.BINOMIAL, table.RISING_FACTORIAL, table.FALLING_FACTORIAL)
        choices = [
            table.SUM.of(x, y, details=(False, True)),
            table.TIMES.of(x, y),
            table.RECIPROCAL.of(x),
            table.FACTORIAL.of(i),
            *(
                table.AT.of(f, *point)
                for f in (F.of(), derived(G.of(), self.alphabet.letters[-1]), self.sequence(0))
            ),
            *(operator.of(x, i) for operator in counted),
            *(
                fold.of(body, self.index(indices), i, details=(k,))
                for fold in (table.SUM_OVER, table.PRODUCT_OVER)
            ),
        ]
        return chance.choice(choices)


@cache
def normaliser_of(alphabet, domain, ring):
    draft = Draft(Statement(alphabet, domain, (), (), Heading()))
    for product in (cauchy, shuffle, hadamard, infiltration):
        draft.study_product(product.over(alphabet))
    return draft.checker.knowledge.normaliser(evolve(draft.form, ring=ring and ring.over(alphabet)))


def compared(kind, seed):
    """Whether a random term has the value of its normal form, for each of a few ways to look at it."""
    chance = random.Random(f"{kind} {seed}")
    alphabet, domain = chance.choice([(X, None), (X, None), (X, Domain.modulo(3)), (AB, None)])
    normaliser = normaliser_of(alphabet, domain, chance.choice([None, hadamard, shuffle]))
    model, whole = model_over(alphabet, seed, domain), getattr(Terms(chance, alphabet), kind)(2)
    values, writer = {F: some_series(model), G: some_series(model)}, Writer(normaliser)
    later = derived(whole, chance.choices(alphabet.letters, k=chance.randint(1, 2)))
    for term in (whole, output(whole), later, output(later)):
        with suppress(Undefined, Rejected):
            value = normaliser.value(term)
            normal = writer.series(value) if term.is_series else writer.number(value)
            yield model.is_true(Equal(term, normal), values, 3 if alphabet == X else 2)


@pytest.mark.parametrize("kind", ["series", "sequence"])
def test_a_term_is_equal_to_its_normal_form(kind):
    results = [(seed, result) for seed in range(120) for result in compared(kind, seed)]
    assert len(results) > 200
    assert not [seed for seed, result in results if not result]
