"""Pairs of proofs that differ in one thing. The kernel accepts one, and names the fault of the other."""

import re

import pytest
from attrs import evolve
from flint import fmpq
from models import truth

from bisim.kernel import Law, Proof, Rejected, Statement, Theorem
from bisim.kernel.commutativity import rotations, swaps
from bisim.kernel.proof import (
    Causality,
    ClosedIdeal,
    ClosedSpan,
    Coinduction,
    Combination,
    CommutingAtoms,
    Congruence,
    Convolution,
    Deduction,
    Hypothesis,
    Instance,
    Member,
    NormalForm,
    NowhereZero,
    Oracle,
    SwapAndRotate,
)
from bisim.kernel.properties import Causal, Commutes, Head, Linear, Unital, laws_of, ring_properties
from bisim.kernel.statement import Commutative, Equal, Heading, Nonzero, equal
from coalg import Alphabet, Domain
from coalg.polynomials import Polynomial
from coalg.terms import Operator, Sort, Symbol, Term, argument, derived, number, output, table
from coalg.terms.multiplication import Multiplication, cauchy, hadamard, shuffle
from coalg.terms.table import AT, DELAY, EVEN, FACTORIAL, RECIPROCAL, SCALE, TIMES, plus

X, AB, FIVE = Alphabet.of("x"), Alphabet.of("ab"), Domain.modulo(5)
F, G, S, T = map(Symbol, "fgst")
C, N, K = Symbol("c", sort=Sort.NUMBER), Symbol("n", sort=Sort.INDEX), Symbol("k", sort=Sort.INDEX)
OP, BINARY = Symbol("op", [Sort.SERIES]), Symbol("binary", [Sort.SERIES] * 2)
f, g, s, t, c, n, k = (symbol.of() for symbol in (F, G, S, T, C, N, K))
ZERO, ONES, ONE, PLAIN = table.ZERO.of(), table.ONES.of(), number(1), NormalForm()
P, HALF = Polynomial.variable("p"), fmpq(1, 2)
CASES = {}


def rejects(fault):
    def register(case):
        assert case.__name__ not in CASES
        CASES[case.__name__] = case, fault

    return register


def d(term, word="x"):
    return derived(term, word)


def times(factor, term):
    return SCALE.of(number(factor), term)


def word(letters):
    return table.WORD.of(details=(tuple(letters),))


def by(*steps):
    return tuple((ONE, step) for step in steps)


def defined(whole, start, *derivatives, alphabet=X):
    bound = [operand.operator for operand in whole.operands]
    steps = (equal(d(whole, a), right, *bound) for a, right in zip(alphabet, derivatives, strict=True))
    return (equal(output(whole), start if isinstance(start, Term) else number(start), *bound), *steps)


def claiming(claim, *lemmas, given=(), alphabet=X, domain=None):
    return Statement(alphabet, domain, tuple(given), (claim,), Heading()), Proof(lemmas)


def deduced(claim, *steps, given=(), form=None, before=(), **setting):
    lemma = Deduction(claim, form or NormalForm(tuple(given)), by(*steps))
    return claiming(claim, *before, lemma, given=given, **setting)


def coinduced(claim, *steps, given=(), form=None, before=(), **setting):
    lemma = Coinduction((Member(claim, (by(*steps),)),), form or NormalForm(tuple(given)))
    return claiming(claim, *before, lemma, given=given, **setting)


def by_one_step(properties, given=(), alphabet=X):
    members = (Member(law, ((),) * len(alphabet)) for known in properties for law in laws_of(known))
    return Coinduction(tuple(members), NormalForm(tuple(given), tuple(properties)))


def ring_of(m, given=(), unital=True):
    """The lemma that makes a product a ring, and its normal form."""
    properties = (*ring_properties(m), *([Unital(Head.of_product(m), m.unit)] if unital else []))
    lemma = by_one_step(properties, alphabet=m.letters)
    if m == cauchy(X):
        lemma, properties = Convolution(m), ring_properties(m)
    return lemma, NormalForm(tuple(given), properties, m)


TWO = defined(s, 1, times(2, s))  # The powers of 2.
FOUR = defined(t, 1, times(4, t))
SAME = equal(f, f, F)


# The proof as a whole.


@rejects("does not reach the claim")
def another_law(bad):
    return claiming(equal(f, g if bad else f, F, G), Deduction(equal(g, g, G, F), PLAIN))


@rejects("does not reach the claim")
def a_law_with_a_further_condition(bad):
    law = Law(Equal(output(f), ONE), (F,), (Equal(output(f), ONE),))
    return claiming(evolve(law, conditions=()) if bad else law, Deduction(law, PLAIN))


@rejects("does not reach the claim")
def an_argument_for_a_bound_symbol(bad):
    return claiming(equal(f, argument(0) if bad else f, F), Deduction(SAME, PLAIN))


@rejects("a tuple of lemmas")
def an_oracle_that_would_not_be_listed(bad):
    lemmas = (Oracle("digits", (SAME,)),)
    return claiming(SAME)[0], Proof(iter(lemmas) if bad else lemmas)


@rejects("has an iterator")
def members_that_can_be_read_once(bad):
    claim = equal(f, g if bad else f, F, G)
    members = (Member(claim, ((),)),)
    return claiming(claim, Coinduction(iter(members) if bad else members, PLAIN))


@rejects("has no tuple")
def conditions_that_can_be_read_once(bad):
    conditions = (Equal(output(f), ONE),)
    law = Law(Equal(output(f), ONE), (F,), conditions)
    cited = evolve(law, conditions=iter(conditions) if bad else conditions)
    hash(cited)
    claim = equal(output(ZERO if bad else ONES), ONE)
    return deduced(claim, Instance(cited, (ZERO if bad else ONES,)), before=[Deduction(law, PLAIN)])


@rejects("a lemma is of no known kind")
def a_law_for_a_lemma(bad):
    return claiming(SAME, SAME if bad else Deduction(SAME, PLAIN))


@rejects("no known name")
def a_nameless_oracle(bad):
    return claiming(SAME, Oracle("faith" if bad else "digits", (SAME,)))


@rejects("the wrong shape")
def a_missing_part(bad):
    return claiming(SAME, Deduction(SAME, None if bad else PLAIN))


@rejects("nests too deeply")
def a_tower_of_steps(bad):
    step = Combination(Equal(f, f), ())
    for _ in range(5000 if bad else 5):
        step = Combination(Equal(f, f), by(step))
    return deduced(SAME, step)


# Sorts.


def ill_formed(fault, bad_term, good_term, **setting):
    def case(bad):
        term = bad_term if bad else good_term
        return deduced(equal(term, term), **setting)

    CASES[f"term {len(CASES)}: {fault}"] = case, fault


def sequence(formula, *indices):
    return table.SEQUENCE.of(formula, details=indices or (N,))


def total(body, low, high, index=K):
    return table.SUM_OVER.of(body, low, high, details=(index,))


class Imitation(Term):
    __slots__ = ()


ill_formed("is no term", Imitation(table.ZERO), ZERO)
for operands in (
    (plus(ONES, ONE), plus(ONES, ONES)),
    (table.SUM.of(ONES, ONES, details=(False,)), plus(ONES, ONES)),
    (TIMES.of(ONES, ONES), TIMES.of(ONE, ONE)),
    (SCALE.of(ONES, ONES), SCALE.of(ONE, ONES)),
    (table.ZIP.of(ONES, ONE), table.ZIP.of(ONES, ONES)),
    (table.LET.of(ONES, ZERO, details=("a", ())), table.LET.of(ONES, details=("a", ()))),
    (AT.of(ONES, ONE, ONE), AT.of(ONES, ONE)),
    (argument(0), ZERO),
    (Operator("zero").of(), ZERO),
    (sequence(N.of(ONE)), sequence(n)),
):
    ill_formed("operands of the wrong number or sort", *operands)
for details in (
    (d(ONES, "y"), d(ONES)),
    (table.DERIVATIVE.of(ONES, details=("x", -1)), table.DERIVATIVE.of(ONES, details=("x", 0))),
    (table.RIGHT_DERIVATIVE.of(ONES, details=("y",)), table.RIGHT_DERIVATIVE.of(ONES, details=("x",))),
    (word("xy"), word("xx")),
    (table.GEOMETRIC.of(details=(HALF, HALF)), table.GEOMETRIC.of(details=(HALF,))),
    (sequence(ONE, N, K), sequence(ONE, N)),
    (sequence(ONE, C), sequence(ONE, N)),
):
    ill_formed("details that mean nothing", *details)
ill_formed("a number is rational", number(Polynomial.variable(0)), number(P))
ill_formed("a number divides by the modulus", number(fmpq(1, 5)), number(HALF), domain=FIVE)
ill_formed("the rules of other letters", shuffle(AB)(ONES, ONES), shuffle(X)(ONES, ONES))
ill_formed(
    "a rule gives no series", *(Multiplication(("x",), (rule,), None)(ONES, ONES) for rule in (ONE, ZERO))
)
ill_formed("nothing binds an index", total(k, ONE, k), total(k, ONE, ONE))
ill_formed("a series depends on an index", *(sequence(output(SCALE.of(x, ONES))) for x in (n, ONE)))
ill_formed("divides by 0", RECIPROCAL.of(output(ZERO)), RECIPROCAL.of(output(ONES)))


@rejects("binds distinct series and numbers")
def a_symbol_bound_twice(bad):
    return deduced(equal(f, f, F, F if bad else G))


@rejects("binds distinct series and numbers")
def a_bound_operation(bad):
    return deduced(equal(f, f, F, OP if bad else C))


@rejects("an assertion mixes")
def a_number_that_is_the_unit(bad):
    lemma, form = ring_of(hadamard(X))
    return deduced(equal(ONES, ONE if bad else ONES), form=form, before=[lemma])


@rejects("an assertion mixes")
def a_series_that_is_nonzero(bad):
    lemma, form = ring_of(hadamard(X))
    return deduced(Law(Nonzero(ONES if bad else ONE)), form=form, before=[lemma])


# Bound and free symbols.


@rejects("has a meaning in the statement")
def binding_a_generator(bad):
    """What is true of s would hold for all series."""
    law = equal(output(s), ONE, *([S] if bad else []))
    return claiming(equal(output(f), ONE, F) if bad else law, Deduction(law, NormalForm(TWO)), given=TWO)


@rejects("has a meaning in the statement")
def binding_what_an_oracle_spoke_of(bad):
    trusted = equal(output(f), ONE) if bad else equal(output(g), output(g))
    return deduced(
        equal(output(f), ONE if bad else output(f), F),
        Instance(trusted),
        before=[Oracle("digits", (trusted,))],
    )


@rejects("that it does not bind")
def a_stray_symbol(bad):
    return deduced(SAME, before=[Deduction(equal(g, g, F if bad else G), PLAIN)])


# Normal forms.


@rejects("an unfolding has not been proved")
def an_invented_definition(bad):
    start = equal(output(s), number(2 if bad else 1))
    return deduced(start, given=TWO, form=NormalForm((start,)))


@rejects("an unfolding has not been proved")
def a_definition_with_an_argument_for_its_bound_symbol(bad):
    given = defined(OP.of(f), 0, f)
    forged = NormalForm((equal(d(OP.of(f)), argument(0) if bad else f, F),))
    claim = Law(Equal(d(OP.of(f)), d(OP.of(g)) if bad else f), (F, G), (Equal(ONE, ONE),))
    return deduced(claim, given=given, form=forged, before=[Deduction(SAME, NormalForm(given[1:]))])


@rejects("an unfolding gives no")
def an_unfolding_at_equal_arguments(bad):
    given = [equal(d(BINARY.of(f, f if bad else g)), ZERO, F, G)]
    return deduced(equal(d(BINARY.of(f, g)), ZERO, F, G), given=given)


@rejects("an unfolding gives no")
def an_unfolding_with_a_condition(bad):
    given = [Law(Equal(d(OP.of(f)), ZERO), (F,), (Equal(output(f), ONE),) if bad else ())]
    return deduced(equal(d(OP.of(f)), ZERO, F), given=given)


@rejects("occurs in its own unfolding")
def a_circular_definition(bad):
    given = [equal(s, plus(ONES, SCALE.of(ONE, s) if bad else DELAY.of(s)))]
    return deduced(equal(output(s), ONE), given=given)


@rejects("a property of an operator has not been proved")
def an_assumed_property(bad):
    commutes = Commutes(Head.of_product(m := cauchy(AB) if bad else shuffle(AB)))
    before = [] if bad else [by_one_step([commutes], alphabet=AB)]
    return deduced(
        equal(m(f, g), m(g, f), F, G), form=NormalForm((), (commutes,)), before=before, alphabet=AB
    )


@rejects("not shown to be lawful")
def a_ring_without_laws(bad):
    lemma, form = ring_of(m := shuffle(AB))
    if bad:
        form = NormalForm(ring=(m := cauchy(AB)))
    return deduced(equal(m(f, g), m(g, f), F, G), form=form, before=[lemma], alphabet=AB)


@rejects("does not follow")
def a_unit_that_is_not_proved(bad):
    lemma, form = ring_of(m := shuffle(X), unital=not bad)
    return deduced(equal(m(table.UNIT.of(details=(m,)), f), f, F), form=form, before=[lemma])


@rejects("takes 1 series")
def a_unary_operator_that_commutes(bad):
    head = Head(table.DELAY, (), 1)
    before = [by_one_step([linear := Linear(head, (0,))])]
    return deduced(SAME, form=NormalForm((), (Commutes(head) if bad else linear,)), before=before)


@rejects("positions of a linear operator")
def linear_in_no_argument(bad):
    head = Head(table.DELAY, (), 1)
    before = [by_one_step([Linear(head, (0,))])]
    return deduced(SAME, form=NormalForm((), (Linear(head, () if bad else (0,)),)), before=before)


@rejects("does not follow")
def a_reciprocal_of_what_may_be_zero(bad):
    conditions = () if bad else (Nonzero(c),)
    return deduced(Law(Equal(TIMES.of(c, RECIPROCAL.of(c)), ONE), (C,), conditions))


@rejects("does not follow")
def a_quotient_in_which_a_power_of_x_cancels(bad):
    m, divisor = cauchy(X), word("x" if bad else "")
    quotient = table.QUOTIENT.of(f, divisor, details=(m,))
    return deduced(equal(quotient, m(f, table.INVERSE.of(divisor, details=(m,))), F))


@rejects("does not follow")
def a_root_of_a_square(bad):
    x = number(-2 if bad else 2)
    return deduced(equal(table.ROOT.of(TIMES.of(x, x), details=(2,)), x))


# Domains.


@rejects("does not follow")
def a_factor_of_an_assumption(bad):
    return deduced(equal(number(P), number(0)), domain=Domain.of("p^2 = p" if bad else "p^2 = 0"))


@rejects("a law does not follow")
def a_parameter_that_may_be_zero(bad):
    return deduced(Law(Nonzero(number(P))), domain=Domain.of("p^2 = p" if bad else "p^2 = 1"))


@rejects("a law does not follow")
def the_modulus_is_zero(bad):
    return deduced(Law(Nonzero(number(5 if bad else 6))), domain=FIVE)


@rejects("does not follow")
def an_exponent_is_no_residue(bad):
    return deduced(equal(table.RAISED.of(number(2), number(5 if bad else 4)), ONE), domain=FIVE)


@rejects("a series without equations")
def an_opaque_series_modulo_a_prime(bad):
    given = [*defined(s, 1, t), *([] if bad else FOUR)]
    return deduced(equal(times(5, s), ZERO), given=given, domain=FIVE)


@rejects("modulo a prime, exp may divide")
def an_exponential_modulo_a_prime(bad):
    exp = table.EXP.of(word("x"), details=(cauchy(X) if bad else shuffle(X),))
    return deduced(equal(times(5, exp), ZERO), domain=FIVE)


@rejects("modulo a prime, reciprocal may divide")
def a_formula_that_divides_modulo_a_prime(bad):
    divisor = plus(n if bad else ONE, ONE)
    return deduced(equal(times(5, sequence(RECIPROCAL.of(divisor))), ZERO), domain=FIVE)


@rejects("has not been proved")
def a_contradiction_that_the_claim_does_not_need(bad):
    """Over the rationals t is -1/5."""
    contradiction, claim = equal(t, plus(times(6, t), ONES)), equal(output(s), number(2 if bad else 1))
    step = Congruence(
        Equal(output(t), output(contradiction.conclusion.right)), (by(Instance(contradiction)),)
    )
    lemma = Deduction(claim, NormalForm(TWO), numbers=(step,))
    return claiming(claim, lemma, given=(*TWO, contradiction), domain=FIVE if bad else None)


FIFTHS = TIMES.of(number(5), RECIPROCAL.of(number(5)))  # It is 1, but modulo 5 a normal form has 0 for it.


@rejects("a goal is not in the span")
def a_factor_that_cancels_the_modulus(bad):
    goal = equal(SCALE.of(FIFTHS if bad else number(6), s), s)
    return deduced(SAME, given=TWO, before=[ClosedSpan(PLAIN, (s,), (), (goal,))], form=PLAIN, domain=FIVE)


@rejects("does not follow")
def a_constant_that_cancels_the_modulus(bad):
    c = table.SUM.of(FIFTHS, ONE, details=(False, True)) if bad else number(0)
    lemma = Deduction(equal(table.CONSTANT.of(c, details=(shuffle(X),)), ZERO), PLAIN)
    return deduced(SAME, before=[lemma], domain=FIVE)


# Steps.


@rejects("an equation does not follow")
def a_wrong_cofactor(bad):
    law = Law(Equal(times(2, f), times(3 if bad else 2, g)), (F, G), (Equal(f, g),))
    return claiming(law, Deduction(law, PLAIN, ((number(2), Hypothesis(Equal(f, g))),)))


@rejects("is no condition of its law")
def an_invented_hypothesis(bad):
    return deduced(Law(Equal(f, g), (F, G), () if bad else (Equal(f, g),)), Hypothesis(Equal(f, g)))


@rejects("does not follow")
def a_condition_of_an_earlier_lemma(bad):
    law = Law(Equal(output(f), ONE), (F,), (Equal(output(f), ONE),))
    return deduced(evolve(law, conditions=()) if bad else law, before=[Deduction(law, PLAIN)])


@rejects("does not follow")
def a_symbol_that_commuted_in_an_earlier_lemma(bad):
    law = Law(Equal(d(f, "ab"), d(f, "ba")), (F,), (Commutative(f),))
    return deduced(evolve(law, conditions=()) if bad else law, before=[Deduction(law, PLAIN)], alphabet=AB)


@rejects("a step is of no known kind")
def a_law_for_a_step(bad):
    return deduced(SAME, Equal(f, f) if bad else Combination(Equal(f, f), ()))


@rejects("an equation mixes")
def a_step_that_equates_the_unit_and_a_number(bad):
    lemma, form = ring_of(hadamard(X))
    return deduced(SAME, Combination(Equal(ONES, ONE if bad else ONES), ()), form=form, before=[lemma])


@rejects("follows only from numbers")
def numbers_from_a_hypothesis_of_the_coinduction(bad):
    """With the unit as 1, the member 0 = 1 would give the same equation of numbers, and so itself."""
    lemma, form = ring_of(hadamard(X))
    law = equal(ZERO, ONES if bad else ZERO)
    step = Combination(Equal(number(0), number(int(bad))), by(Instance(law)) if bad else ())
    return claiming(law, lemma, Coinduction((Member(law, ((),), (step,)),), form))


@rejects("only an equation of numbers can join")
def assuming_the_member_itself(bad):
    law = equal(f, g if bad else f, F, G)
    steps = (Instance(law, (f, g)), Instance(law, (d(f), d(g)))) if bad else ()
    return claiming(law, Coinduction((Member(law, (by(Instance(law, (d(f), d(g)))),), steps),), PLAIN))


@rejects("a cofactor only in a ring")
def a_series_as_a_cofactor(bad):
    lemma, form = ring_of(shuffle(X))
    law = Law(Equal(f, f), (F, G), (Equal(f, g),))
    reasons = ((f, Hypothesis(Equal(f, g))), (times(-1, f), Hypothesis(Equal(f, g))))
    return claiming(law, lemma, Deduction(law, PLAIN if bad else form, reasons))


@rejects("a law that has not been proved")
def a_deduction_from_itself(bad):
    claim = equal(f, g if bad else f, F, G)
    return deduced(claim, Instance(claim, (f, g)), before=[] if bad else [Deduction(claim, PLAIN)])


@rejects("a law that has not been proved")
def a_coinduction_from_a_law_that_is_no_member(bad):
    other = equal(ONES, ZERO if bad else ONES)
    before = [] if bad else [Deduction(other, PLAIN)]
    return coinduced(equal(DELAY.of(ONES), DELAY.of(other.conclusion.right)), Instance(other), before=before)


@rejects("a property of an operator has not been proved")
def a_coinduction_with_a_property_that_is_no_member(bad):
    m = cauchy(AB) if bad else shuffle(AB)
    commutes, claim = Commutes(Head.of_product(m)), equal(DELAY.of(m(f, g)), DELAY.of(m(g, f)), F, G)
    others = () if bad else by_one_step([commutes], alphabet=AB).members
    return claiming(
        claim, Coinduction((Member(claim, ((), ())), *others), NormalForm((), (commutes,))), alphabet=AB
    )


@rejects("the wrong values")
def a_series_for_a_number(bad):
    law = equal(f, f, F, C)
    return deduced(SAME, Instance(law, (f, f if bad else ONE)), before=[Deduction(law, PLAIN)])


def unmet(name, condition, conclusion, good, wrong, fault, **setting):
    """A law with one condition, at values that meet it and at others."""
    law = Law(conclusion, (F,), (condition,))
    reasons = by(Hypothesis(condition)) if condition == conclusion else ()

    def case(bad):
        values = (wrong if bad else good,)
        claim = Law(law.at(values).conclusion)
        return deduced(claim, Instance(law, values), before=[Deduction(law, PLAIN, reasons)], **setting)

    CASES[name] = case, fault


unmet("another output", *[Equal(output(f), ONE)] * 2, ONES, ZERO, "does not follow")
unmet("another series", *[Equal(f, ONES)] * 2, ONES, word(""), "does not follow")
unmet("a divisor 0", Nonzero(output(f)), Equal(f, f), ONES, ZERO, "a condition of a law is not met")
unmet(
    "a word that does not commute",
    *(
        Commutative(f),
        Equal(d(f, "ab"), d(f, "ba")),
        word("aa"),
        word("ab"),
        "a condition of a law is not met",
    ),
    alphabet=AB,
)


@rejects("a condition of a law is not met")
def a_condition_by_the_hypothesis_of_the_coinduction(bad):
    """From f = g it would follow that even(f) = even(g), for series that agree only on short words."""
    sides = Equal(EVEN.of(f), EVEN.of(g))
    law = Law(sides, (F, G), (Equal(f, g),))
    lemma = Deduction(law, PLAIN, by(Congruence(sides, (by(Hypothesis(Equal(f, g))),))))
    given, claim = (*defined(s, 0, EVEN.of(s)), *defined(t, 0, EVEN.of(t if bad else s))), equal(s, t)
    step = Instance(law, (s, t), (by(Instance(claim)),)) if bad else Instance(law, (s, s), ((),))
    return coinduced(claim, step, given=given, before=[lemma])


@rejects("an instance is of an equation")
def reasons_for_no_condition(bad):
    return deduced(SAME, Instance(SAME, (f,), ((),) if bad else ()), before=[Deduction(SAME, PLAIN)])


@rejects("joins two operators")
def a_congruence_from_even_to_odd(bad):
    sides = Equal(EVEN.of(f), (table.ODD if bad else EVEN).of(f))
    return deduced(Law(sides, (F,)), Congruence(sides, ((),)))


@rejects("replaces series only")
def a_congruence_in_an_index(bad):
    """Modulo 5 the indices 5 and 0 would be equal."""
    sides = Equal(AT.of(f, number(5)), AT.of(f, number(0))) if bad else Equal(output(f), output(f))
    return deduced(Law(sides, (F,)), Congruence(sides, ((),) * len(sides.left.operands)), domain=FIVE)


@rejects("where even is not causal")
def a_congruence_under_even(bad):
    """With s' = even(s), term 2 of s is left open. So s and t may differ."""
    operator = EVEN if bad else DELAY
    given, claim = (*defined(s, 0, operator.of(s)), *defined(t, 0, operator.of(t))), equal(s, t)
    step = Congruence(Equal(operator.of(s), operator.of(t)), (by(Instance(claim)),))
    return coinduced(claim, step, given=given, before=[Causality((Causal(Head(DELAY, (), 1), 0),), PLAIN)])


@rejects("where derivative is not causal")
def a_congruence_under_the_derivative(bad):
    claim = Law(Equal(f, g), (F, G), (Equal(output(f), output(g)), *([] if bad else [Equal(f, g)])))
    reason = Instance(claim, (f, g)) if bad else Hypothesis(Equal(f, g))
    return coinduced(claim, Congruence(Equal(d(f), d(g)), (by(reason),)))


@rejects("where output is not causal")
def a_congruence_under_the_output(bad):
    claim = equal(f, g if bad else f, F, G)
    step = Congruence(
        Equal(*map(output, claim.conclusion.terms)), (by(Instance(claim, (f, g))) if bad else (),)
    )
    return claiming(
        claim, Coinduction((Member(claim, (by(Instance(claim, (d(f), d(g)))),), (step,)),), PLAIN)
    )


# Coinduction.


@rejects("different outputs")
def a_member_with_an_output(bad):
    claim = equal(ONES, ZERO if bad else ONES)
    return coinduced(claim, Instance(claim))


@rejects("does not follow")
def a_member_that_is_not_closed(bad):
    claim = equal(s, t)
    return coinduced(
        claim, Instance(claim), Instance(claim), given=(*TWO, *defined(t, 1, times(3 if bad else 2, t)))
    )


@rejects("reasons for other letters")
def a_letter_left_out(bad):
    claim = equal(word("b" if bad else "a"), word("bb" if bad else "a"))
    return claiming(claim, Coinduction((Member(claim, ((),) * (1 if bad else 2)),), PLAIN), alphabet=AB)


@rejects("equates two series")
def a_member_that_equates_numbers(bad):
    return coinduced(equal(ONE, ONE) if bad else SAME)


@rejects("does not follow")
def an_assumed_property_under_even(bad):
    """With op(f)' = even(op(f)), most terms of op(f) are left open, and need not be linear in f."""
    given = defined(OP.of(f), 0, EVEN.of(OP.of(f)) if bad else OP.of(EVEN.of(f)))
    even, linear = Linear(Head(EVEN, (), 1), (0,)), Linear(Head(OP, (), 1), (0,))
    lemma = evolve(by_one_step([linear]), form=NormalForm(given, (linear, even)))
    return claiming(laws_of(linear)[0], by_one_step([even]), lemma, given=given)


@rejects("not causal assumes its own laws")
def an_operator_that_looks_ahead_and_commutes(bad):
    given = defined(BINARY.of(f, g), plus(output(f), output(g)), BINARY.of(d(f), d(g)))
    head = Head(BINARY, (), 2)
    before = [] if bad else [Causality((Causal(head, 0), Causal(head, 1)), NormalForm(given))]
    return claiming(laws_of(Commutes(head))[0], *before, by_one_step([Commutes(head)], given), given=given)


@rejects("different outputs")
def a_step_that_has_passed_in_another_domain(bad):
    """The kernel remembers its checks, so each of these cases first has it accept the same member."""
    claim = equal(times(5, ONES), ZERO)
    Theorem(*coinduced(claim, domain=FIVE))
    return coinduced(claim, domain=None if bad else FIVE)


@rejects("does not follow from its reasons")
def a_step_that_has_passed_by_other_properties(bad):
    properties = ring_properties(shuffle(X))
    Theorem(*claiming(claim := laws_of(properties[-1])[0], by_one_step(properties)))
    return claiming(claim, by_one_step(properties[-1:] if bad else properties))


@rejects("does not follow from its reasons")
def a_step_that_has_passed_by_its_reasons(bad):
    claim = equal(EVEN.of(ONES), ONES)
    Theorem(*coinduced(claim, Instance(claim)))
    return coinduced(claim, *([] if bad else [Instance(claim)]))


# Causality.


def causality(name, start, step, good_start, good_step):
    def case(bad):
        given = defined(OP.of(f), *((start, step) if bad else (good_start, good_step)))
        lemma = Causality((Causal(Head(OP, (), 1), 0),), NormalForm(given))
        return deduced(SAME, given=given, before=[lemma])

    CASES[name] = case, "op is not shown to be causal"


causality("an output that looks ahead", output(d(f)), ZERO, output(f), ZERO)
causality("a second derivative", 0, OP.of(d(f, "xx")), 0, OP.of(d(f)))
causality("a later coefficient", 0, SCALE.of(output(d(f, "xx")), f), 0, SCALE.of(output(d(f)), f))
causality("a divisor that looks ahead", RECIPROCAL.of(output(d(f))), f, RECIPROCAL.of(output(f)), f)
causality("an operator that looks ahead", 0, EVEN.of(f), 0, EVEN.of(ONES))
causality(
    "a formula that looks ahead", 0, sequence(AT.of(f, plus(n, n))), 0, sequence(AT.of(ONES, plus(n, n)))
)


@rejects("no such argument")
def causal_from_the_end(bad):
    return deduced(SAME, before=[Causality((Causal(Head(DELAY, (), 1), -1 if bad else 0),), PLAIN)])


@rejects("only a series can be causal")
def a_causal_output(bad):
    return deduced(SAME, before=[Causality((Causal(Head(table.OUTPUT if bad else DELAY, (), 1), 0),), PLAIN)])


@rejects("over one letter only")
def a_convolution_of_words(bad):
    m = cauchy(alphabet := AB if bad else X)
    return claiming(equal(m(f, g), m(g, f), F, G), Convolution(m), alphabet=alphabet)


@rejects("the rule is not Cauchy's")
def a_convolution_with_another_rule(bad):
    m = Multiplication(("x",), (d(argument(0)),), None) if bad else cauchy(X)
    return claiming(equal(m(f, g), m(g, f), F, G), Convolution(m))


# A closed ideal. Under Hadamard's product, s^2 - t is closed, with the cofactor 4.

x0, x1 = map(Polynomial.variable, range(2))
SQUARE = equal(hadamard(X)(s, s), t)


def ideal(name, fault, given=TWO + FOUR, ring=None, domain=None, **changes):
    def case(bad):
        definitions = given if bad else TWO + FOUR
        lemma, form = ring_of(hadamard(X), definitions)
        fours, ones = {0: Polynomial.of(4)}, {0: Polynomial.of(1)}
        closed = ClosedIdeal(form, (s, t), (x0**2 - x1,), ((fours,),), (SQUARE,), (ones,))
        if bad:
            closed = evolve(closed, form=evolve(form, **ring or {}), **changes)
        return claiming(closed.goals[0], lemma, closed, given=definitions, domain=domain)

    CASES[name] = case, fault


ideal("a generator with an output", "does not have the output 0", TWO + defined(t, 2, times(4, t)))
ideal("an ideal that is not closed", "do not give the derivative", TWO + defined(t, 1, times(3, t)))
ideal("a goal outside the ideal", "do not give a goal", goals=(equal(s, t),))
ideal("a member without derivatives", "the wrong shape", derivatives=())
ideal("a goal without cofactors", "the wrong shape", goals=(equal(s, t),), cofactors=())
ideal("a sum for an atom", "not distinct atoms", atoms=(s, t, plus(s, t)))
ideal("one atom twice", "not distinct atoms", atoms=(s, t, s))
ideal("an assumed generator", "a law that has not been proved", known=(equal(s, t),))
ideal("a variable for no atom", "no atom and no parameter", members=(x0**2 - Polynomial.variable(2),))
ideal("a cofactor of nothing", "belongs to no generator", cofactors=({0: x0**0, 1: x0},))
ideal("a cofactor 1/5", "divides by the modulus", domain=FIVE, cofactors=({0: x0**0 * fmpq(1, 5)},))
ideal("a goal with a condition", "particular series only", goals=(evolve(SQUARE, conditions=(Equal(s, s),)),))
ideal("an ideal without a ring", "need a ring", ring={"ring": None})
ideal(
    "a constant without a unit",
    "the ring has no unit",
    ring={"properties": ring_properties(hadamard(X))},
    members=(x0**2 - x1 + 1,),
)


@rejects("not bilinear as it stands")
def a_rule_with_a_word(bad):
    """Its product is f(0)·g(0) times the sum of the words of at most one letter, and is lawful."""
    rule = SCALE.of(TIMES.of(output(argument(0)), output(argument(1))), word(""))
    lemma, form = ring_of(Multiplication(("x",), (rule if bad else ZERO,), None), unital=False)
    return deduced(SAME, before=[lemma, ClosedIdeal(form, (), (), (), (), ())])


# A closed span. The series s and t are both the powers of 2.

TWIN = defined(t, 1, plus(s, t))


def span(name, fault, given=TWO + TWIN, domain=None, **changes):
    def case(bad):
        definitions = given if bad else TWO + TWIN
        closed = ClosedSpan(NormalForm(definitions), (s, t), ({0: fmpq(1), 1: fmpq(-1)},), (equal(s, t),))
        closed = evolve(closed, **changes) if bad else closed
        return claiming(closed.goals[0], closed, given=definitions, domain=domain)

    CASES[name] = case, fault


span("a vector with an output", "a vector has an output", TWO + defined(t, 2, plus(s, t)))
span("a span that is not closed", "a derivative by x is not in the span", TWO + FOUR)
span("a goal outside the span", "a goal is not in the span", goals=(equal(s, ZERO),))
span("a multiple for a state", "no product of atoms", states=(s, times(2, t)))
span("a state that is not listed", "no combination of the states", TWO + defined(t, 1, ONES))
span("a state from the end", "an entry at no state", vectors=({0: fmpq(1), -1: fmpq(-1)},))
span("a float in a vector", "no rational number", vectors=({0: 1.0, 1: -1.0},))
span("a vector with 1/5", "divides by the modulus", domain=FIVE, vectors=({0: fmpq(1), 1: fmpq(1, 5)},))


# Commutativity.


def commuting(series, *laws, last, given=()):
    lemmas = (Deduction(law, NormalForm(tuple(given))) for law in laws)
    return claiming(Law(Commutative(series)), *lemmas, last, given=given, alphabet=AB)


@rejects("a swap has not been proved")
def rotations_without_swaps(bad):
    laws = (*rotations(ONES, AB), *([] if bad else swaps(ONES, AB)))
    return commuting(ONES, *laws, last=SwapAndRotate(ONES))


@rejects("a rotation has not been proved")
def swaps_without_rotations(bad):
    series = word("aab") if bad else ONES
    laws = (*swaps(series, AB), *([] if bad else rotations(series, AB)))
    return commuting(series, *laws, last=SwapAndRotate(series))


@rejects("a swap has not been proved")
def an_atom_that_does_not_commute(bad):
    given = (*defined(s, 0, t, ZERO if bad else t, alphabet=AB), *defined(t, 1, t, t, alphabet=AB))
    last = CommutingAtoms(NormalForm(given), (s, t), (s,))
    return commuting(s, *swaps(t, AB), *([] if bad else swaps(s, AB)), last=last, given=given)


@rejects("an atom that is not listed")
def a_derivative_that_does_not_commute(bad):
    given = defined(s, 0, word("aab") if bad else ZERO, ZERO, alphabet=AB)
    return commuting(s, *swaps(s, AB), last=CommutingAtoms(NormalForm(given), (s,), (s,)), given=given)


def with_outputs(bad):
    """By a, the rule is that of the shuffle. By b it has outputs, or is that again."""
    u, v = argument(0), argument(1)
    rule = plus(SCALE.of(output(v), d(u, "b")), SCALE.of(output(u), d(v, "b")))
    return ring_of(Multiplication(AB.letters, (ZERO, rule), None) if bad else shuffle(AB), unital=False)


@rejects("has an output in it")
def commuting_atoms_under_a_rule_with_outputs(bad):
    lemma, form = with_outputs(bad)
    return deduced(SAME, before=[lemma, CommutingAtoms(form, (), ())], alphabet=AB)


@rejects("a law does not follow")
def a_product_with_outputs_of_commutative_series(bad):
    lemma, form = with_outputs(bad)
    return deduced(Law(Commutative(form.ring(ONES, ONES))), form=form, before=[lemma], alphabet=AB)


@rejects("does not follow")
def the_mirror_image_of_a_rule_with_outputs(bad):
    lemma, form = with_outputs(bad)
    mirrored = form.ring.equations(f, g, table.RIGHT_DERIVATIVE).derivatives["b"]
    claim = equal(table.RIGHT_DERIVATIVE.of(form.ring(f, g), details=("b",)), mirrored, F, G)
    return deduced(claim, form=form, before=[lemma], alphabet=AB)


@rejects("a law does not follow")
def a_concatenation_of_commutative_series(bad):
    return deduced(Law(Commutative((cauchy if bad else shuffle)(AB)(word("a"), word("b")))), alphabet=AB)


# Formulas.


def never_zero(name, wrong, good, fault="not evidently different from 0", **setting):
    def case(bad):
        series = wrong if bad else good
        return deduced(SAME, before=[NowhereZero(series)], **setting)

    CASES[name] = case, fault


NEXT, LAST = plus(n, ONE), table.SUM.of(n, ONE, details=(False, True))
DOUBLING = sequence(table.RAISED.of(number(2), n))
never_zero("a zero at the origin", sequence(n), sequence(NEXT))
never_zero("a later zero", sequence(LAST), sequence(NEXT))
never_zero("a negative coefficient", sequence(plus(TIMES.of(number(-1), n), ONE)), sequence(NEXT))
never_zero("a zero modulo a prime", sequence(NEXT), DOUBLING, domain=FIVE)
never_zero("a factorial modulo a prime", sequence(FACTORIAL.of(n)), DOUBLING, domain=FIVE)
never_zero("powers of a parameter", sequence(table.RAISED.of(number(P), n)), DOUBLING)
never_zero("a sequence that starts late", sequence(NEXT, N, True), sequence(NEXT), "only a formula")


@rejects("a sum would capture an index")
def a_sum_that_binds_the_index_again(bad):
    inner = N if bad else Symbol("j", sort=Sort.INDEX)
    left = sequence(total(total(k, ONE, ONE, inner), number(0), NEXT))
    return deduced(equal(left, left))


@rejects("does not follow")
def a_term_before_the_first(bad):
    return deduced(equal(AT.of(sequence(n), number(-1 if bad else 1)), number(-1 if bad else 1)))


@rejects("does not follow")
def a_recurrence_before_its_start(bad):
    given = [equal(sequence(AT.of(s, plus(n, number(2)))), ZERO)]
    return deduced(equal(sequence(AT.of(s, plus(n, number(1 if bad else 3)))), ZERO), given=given)


@rejects("does not follow")
def a_last_term_of_a_range_that_may_be_empty(bad):
    low = number(2 if bad else 1)
    return deduced(equal(sequence(total(ONE, low, NEXT)), sequence(plus(total(ONE, low, n), ONE))))


@rejects("does not follow")
def a_shift_of_a_series_that_need_not_commute(bad):
    claim = Equal(sequence(AT.of(f, NEXT, k), N, K), d(f, "a"))
    return deduced(Law(claim, (F,), () if bad else (Commutative(f),)), alphabet=AB)


@rejects("does not follow")
def a_falling_factorial_past_zero(bad):
    top = n if bad else TIMES.of(number(2), n)
    count = TIMES.of(number(2), n) if bad else n
    falling = table.FALLING_FACTORIAL.of(top, count)
    rest = FACTORIAL.of(table.SUM.of(top, count, details=(False, True)))
    return deduced(equal(sequence(falling), sequence(TIMES.of(FACTORIAL.of(top), RECIPROCAL.of(rest)))))


@pytest.mark.parametrize("name", CASES)
def test_a_proof_is_rejected_for_its_one_fault(name):
    case, fault = CASES[name]
    statement, proof = case(bad=False)
    assert Theorem(statement, proof).statement is statement
    assert truth(statement, lambda model: model.holds(statement.claims[0]), [0]) is not False
    statement, proof = case(bad=True)
    with pytest.raises(Rejected, match=re.escape(fault)):
        Theorem(statement, proof)
