"""The translations between series, terms and normal forms, and what is computed from equations."""

import random
from itertools import islice
from math import inf

import pytest
from flint import fmpq

from bisim import arbitrary, equal
from bisim.theories.laws.algebra import ExprAlgebra
from bisim.theories.laws.library import Library
from bisim.theories.laws.lookahead import Lookahead, signature, unproductive
from bisim.theories.laws.ring import RATIONALS, CoefficientRing
from bisim.theories.laws.samples import Sample, at_random
from coalg import Alphabet, Domain, Series
from coalg.operations.arbitrary import Variable
from coalg.operations.operation import Evaluation, Operation, made
from coalg.operations.tracing import Tracer
from coalg.runtime.work import Budget, Stuck
from coalg.terms import Equations, Sort, argument, derived, known, number, output, table
from products import X, cauchy, hadamard, infiltration, shuffle
from products.calculus.fixed_points import _CAUSAL

STREAM, TWO = Alphabet.of("x"), Alphabet.of("ab")
F = argument(0)


def coefficients(f, count):
    return [f.exact(word) for word in islice(f.alphabet.words(count), count)]


def test_equations_are_all_that_an_operator_needs(monkeypatch):
    def unfold(term, alphabet):
        (f,) = term.operands
        return Equations(output(f), {"x": table.SCALE.of(number(-1), alternating.of(derived(f, "x")))})

    monkeypatch.setattr(table, "TABLE", dict(table.TABLE))
    alternating = table.BuiltIn("alternating", Sort.SERIES, unfold=unfold)

    def signs(f):
        return made(alternating, STREAM, [f], ())

    assert signs(1 / (1 - 2 * X))[:5] == [1, -2, 4, -8, 16]
    f, g = arbitrary("f, g")
    assert equal(signs(hadamard(signs(f), g)), hadamard(f, g)).status == "proved"
    assert equal(signs(f), f).status == "refuted"


def random_term(chance, alphabet, depth):
    """In two arguments, of which the second has the output 0."""

    def below():
        return random_term(chance, alphabet, depth - 1)

    letter, m = chance.choice(alphabet.letters), chance.choice([cauchy, shuffle, hadamard, infiltration])
    if not depth:
        rational = known(shuffle.unit(alphabet) * 3 + Series.word(alphabet, letter * 2))
        return chance.choice([F, F, argument(1), table.WORD.of(details=((letter,),)), rational])
    inner = table.PRODUCT.of(argument(1), below(), details=(cauchy,))
    choices = [
        lambda: table.SUM.of(below(), below(), details=(False, True)),
        lambda: table.SCALE.of(table.TIMES.of(number(chance.randint(2, 9)), output(below())), below()),
        lambda: derived(below(), letter),
        lambda: table.PRODUCT.of(below(), below(), details=(m,)),
        lambda: table.RIGHT_DERIVATIVE.of(below(), details=(letter,)),
        lambda: table.REVERSE.of(below()),
        lambda: table.EXP.of(inner, details=(shuffle,)),
        lambda: table.STAR.of(inner, details=(cauchy,)),
    ]
    if len(alphabet) == 1:
        choices += [
            lambda: table.ZIP.of(below(), below()),
            lambda: table.CONS.of(output(below()), below()),
            lambda: table.SUBSEQUENCE.of(below(), details=(chance.randint(1, 2), chance.randint(-3, 3))),
            lambda: table.PARTIAL_SUMS.of(below()),
            lambda: table.COMPOSE.of(below(), inner),
        ]
    return chance.choice(choices)()


def setting(seed):
    chance = random.Random(f"terms{seed}")
    alphabet = chance.choice([STREAM, STREAM, TWO])
    variables = [Variable("f", alphabet), Variable("g", alphabet)]
    variables[1].fixed[()] = fmpq(0)
    sample = Sample(alphabet, at_random(seed, RATIONALS))
    values = Evaluation(alphabet, [sample.series(v) for v in variables])
    return random_term(chance, alphabet, 2), variables, sample, values


@pytest.mark.parametrize("seed", range(30))
def test_a_traced_series_has_a_term_with_its_coefficients(seed):
    term, variables, _, values = setting(seed)
    tracer = Tracer(variables)
    traced = tracer.term(Evaluation(values.alphabet, [v.series for v in variables]).series(term))
    assert not tracer.opaque
    assert coefficients(values.series(traced), 15) == coefficients(values.series(term), 15)


@pytest.mark.parametrize("seed", range(30))
def test_a_normal_form_has_the_coefficients_of_its_term(seed):
    """Both by the implementations of its operators, and by the prover's own derivatives and outputs."""
    term, variables, sample, values = setting(seed)
    ring = CoefficientRing(Domain.modulo(3)) if seed % 2 else RATIONALS
    algebra = ExprAlgebra(values.alphabet, ring, {}, Budget(inf))
    e = algebra.evaluate(Library(values.alphabet).core(term, variables), algebra.arguments(variables))
    expected = list(map(ring.normal, coefficients(values.series(term), 15)))
    assert list(map(ring.normal, coefficients(sample.of(e), 15))) == expected
    for word, c in zip(values.alphabet.words(2), expected, strict=False):
        assert ring.normal(sample.number(algebra.output(algebra.derivative(e, word)))) == c


def test_a_number_without_equations_is_declined():
    with pytest.raises(Stuck):
        Library(STREAM).core(table.SCALE.of(table.AT.of(F, output(F)), F), [Variable("f", STREAM)])


def test_what_a_fixed_point_takes_for_causal_is_so_by_its_equations():
    f, g = Variable("f", STREAM), Variable("g", STREAM)
    f.fixed[()], g.fixed[()] = fmpq(0), fmpq(1)
    terms = {
        table.CONS: table.DELAY.of(F),
        table.ZIP: table.ZIP.of(F, F),
        table.COMPOSE: table.COMPOSE.of(F, F),
        table.PARTIAL_SUMS: table.PARTIAL_SUMS.of(F),
        table.PRODUCT: table.PRODUCT.of(F, F, details=(infiltration,)),
        table.STAR: table.STAR.of(F, details=(cauchy,)),
        table.EXP: table.EXP.of(F, details=(shuffle,)),
        table.FRACTIONAL_POWER: table.FRACTIONAL_POWER.of(argument(1), details=(shuffle, fmpq(1, 3))),
        **{op: op.of(argument(1), details=(shuffle,)) for op in (table.INVERSE, table.SQRT, table.LOG)},
        **{op: op.of(F, details=(shuffle,)) for op in table.TRIGONOMETRIC.values()},
        **{op: op.of(F) for op in (table.EVEN, table.ODD)},
        table.SUBSEQUENCE: table.SUBSEQUENCE.of(F, details=(1, 1)),
    }
    for operator, term in terms.items():
        core = Library(STREAM).core(term, [f, g]).operator
        lookahead = Lookahead(signature([core]))
        assert all(lookahead.causal(core, i) for i in range(core.arity)) == (operator in _CAUSAL), operator


def generator_with(derivative):
    s = Operation("s", STREAM, [], lambda: Equations(number(1), {"x": derivative(s.of())}))
    return s


@pytest.mark.parametrize("shifts", [(0, 0), (0, 1), (1, 0), (0, 2), (1, 1), (1, 2), (2, 1), (0, 9), (1, 3)])
def test_a_generator_that_is_shown_productive_has_all_its_terms(shifts):
    """Term n + 1 of s' = zip(d^i s, d^j s) is term n/2 + i, or (n − 1)/2 + j."""
    s = generator_with(lambda s: table.ZIP.of(*(derived(s, "x" * k) for k in shifts)))

    def exists(n, visiting=()):
        earlier = (n - 1) // 2 + shifts[(n - 1) % 2]
        return n == 0 or (n not in visiting and exists(earlier, (*visiting, n)))

    groups = signature([Library(STREAM).operator(s)])
    assert (not unproductive(groups, Lookahead(groups))) == all(map(exists, range(200)))
