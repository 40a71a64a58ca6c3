"""Random automata, rules and true claims, each in two forms: for brute force, and for the engine."""

import random
from fractions import Fraction
from math import prod

import brute_force as brute
import pytest
from brute_force import CAUCHY, HADAMARD, INFILTRATION, SHUFFLE, Model, poly, put, var

from coalg import RationalSeries, Series
from products import Automaton, Product, cauchy, hadamard, infiltration, mixed, shuffle

NAMED = {HADAMARD: hadamard, SHUFFLE: shuffle, INFILTRATION: infiltration, CAUCHY: cauchy}
KINDS = ("endomorphism", "derivation", "degenerate")
FAMILIES = ("hadamard", "shuffle", "infiltration", "mixed", *KINDS, "any", "cauchy")
P, Q = var("p"), var("q")
# Lawful for every q. The last three have no unit that is polynomial in q.
PARAMETRIC = ((0, 1, Q), (Q, 1, 0), (1 + Q, 1 + Q, Q), (0, 0, Q), (Q, 0, 0), (Q - 1, Q, Q))

families = pytest.mark.parametrize("family", FAMILIES)
families_on_two_letters = pytest.mark.parametrize("family", FAMILIES[:-1])


def seeds(count):
    return pytest.mark.parametrize("seed", range(count))


def chance_of(*keys):
    return random.Random(repr(keys))


def number(chance):
    """Small, and not 0."""
    return chance.choice([1, 1, -1, -1, 2, -2, 3, Fraction(1, 2)])


def random_triple(chance, kind):
    if kind == "endomorphism":
        beta, gamma = chance.choice([0, 1, 2, -1, 3]), number(chance)
        alpha = Fraction(beta * (beta - 1)) / gamma
        return put(alpha, {}), beta, gamma
    return chance.choice([0, 1, -1, 2]), int(kind == "derivation"), 0


def random_rules(chance, family, alphabet="ab"):
    """Cauchy's product is always over one letter."""
    if family == "cauchy":
        return {"a": CAUCHY}
    if family == "mixed":
        return dict(zip(alphabet, chance.sample([HADAMARD, SHUFFLE, INFILTRATION], 3), strict=False))
    if family == "any":
        return {a: random_triple(chance, chance.choice(KINDS)) for a in alphabet}
    if family == "parametric":
        return {a: chance.choice([*PARAMETRIC, HADAMARD, SHUFFLE]) for a in alphabet}
    if family in KINDS:
        return {a: random_triple(chance, family) for a in alphabet}
    return dict.fromkeys(alphabet, next(rule for rule, named in NAMED.items() if named.name == family))


def random_polynomial(chance, names, unital, degree=2, terms=2):
    lengths = (chance.randint(int(not unital), degree) for _ in range(terms))
    return poly(sum(number(chance) * prod(map(var, chance.choices(names, k=n))) for n in lengths))


def random_model(chance, rules, names="xy", degree=2):
    unital = Model(rules, {}, {}).unital
    return Model(
        rules,
        {n: chance.choice([0, number(chance), number(chance)]) for n in names},
        {a: {n: random_polynomial(chance, names, unital, degree) for n in names} for a in rules},
    )


def random_state(chance, model, degree=2):
    return random_polynomial(chance, model.names, model.unital, degree) + 5 * var(model.names[-1])


def with_parameter(chance, model, parameter=P):
    """The parameter is added to an output, or multiplies a new term of a derivative."""
    name = chance.choice(model.names)
    if chance.randrange(2):
        return changed(model, name, parameter)
    return changed(model, name, parameter * var(chance.choice(model.names)), chance.choice(model.alphabet))


def changed(model, name, by, letter=None):
    """With something added to one derivative, or to one output if there is no letter."""
    outputs, derivatives = dict(model.outputs), {a: dict(row) for a, row in model.derivatives.items()}
    (derivatives[letter] if letter else outputs)[name] += by
    return Model(model.rules, outputs, derivatives)


def nearly(chance, model):
    """One derivative gains a term whose output is 0, so that a difference shows late or never."""
    x, y = chance.choice(model.names), chance.choice(model.names)
    if model.unital:
        silent = (var(x) - model.outputs[x]) * (var(y) - model.outputs[y]) ** chance.randrange(2)
    else:
        silent = var(x) * (var(y) - model.outputs[y])
    return changed(model, chance.choice(model.names), silent, chance.choice(model.alphabet))


def derived(model, p, letter):
    """The derivative of a polynomial, by the product rule, one factor at a time."""
    rule = model.rules[letter]

    def of_monomial(names):
        if len(names) < 2:
            return model.derivatives[letter][names[0]] if names else brute.unit_rate(rule)
        f, g, df, dg = (
            var(names[0]),
            prod(map(var, names[1:])),
            of_monomial(names[:1]),
            of_monomial(names[1:]),
        )
        if rule == CAUCHY:
            return df * g + model.outputs[names[0]] * dg
        return rule[0] * f * g + rule[1] * (df * g + f * dg) + rule[2] * df * dg

    return sum(c * of_monomial(m) for c, m in model.split(p))


def twin(chance, model, degree=2):
    """The same automaton in other coordinates with the same names, and the translation of polynomials."""
    *others, last = model.names
    shifts = [(last, random_polynomial(chance, others, model.unital, degree, 1))]
    shifts.append((others[0], number(chance) * var(last)))
    back = {n: var(n) for n in model.names}
    for name, shift in shifts:
        new, old = {n: var(n) + shift * int(n == name) for n in model.names}, {name: var(name) - shift}
        model = Model(
            model.rules,
            {n: put(p, model.outputs) for n, p in new.items()},
            {a: {n: put(derived(model, p, a), old) for n, p in new.items()} for a in model.alphabet},
        )
        back = {n: put(p, old) for n, p in back.items()}
    return model, lambda p: put(p, back)


def commuting_model(chance, rules):
    """Every generator is commutative, for a reason that the coordinates then hide."""
    names = "xyz"[: len(rules)]
    plain = random_model(chance, rules, names)
    if plain.unital and chance.randrange(
        4
    ):  # Each letter has its own generator, which the others only scale.
        derivatives = {
            a: {
                n: random_polynomial(chance, n, True) + var(n) ** 2
                if n == own
                else brute.unit_rate(rules[a]) * var(n)
                for n in names
            }
            for a, own in zip(rules, names, strict=True)
        }
    else:  # The matrices are polynomials in one matrix.
        images = {n: random_polynomial(chance, names, False, 1) for n in names}
        weights = {a: (number(chance), number(chance)) for a in rules}
        derivatives = {a: {n: c * images[n] + d * var(n) for n in names} for a, (c, d) in weights.items()}
    return twin(chance, Model(rules, plain.outputs, derivatives), chance.choice([1, 1, 2]))[0]


def random_matrices(chance, alphabet, size):
    def row():
        return [chance.choice([0, number(chance)]) for _ in range(size)]

    return [1, *row()[1:]], {a: [row() for _ in range(size)] for a in alphabet}, [*row()[1:], 1]


def random_rational(chance, alphabet, size=2):
    """For the engine, and for brute force."""
    matrices = random_matrices(chance, alphabet, size)
    return RationalSeries(*matrices), brute.weighted(*matrices)


def random_series(chance, alphabet):
    """A lazy series with no structure and no zeros, for the engine and for brute force."""
    salt = chance.random()

    def f(word):
        return chance_of(salt, word).choice([-7, -3, -2, -1, 1, 2, 3, 5, 11])

    return lazy(f, alphabet), f


# Rules of any shape, in the form that brute force reads.


def single(name):
    return [(1, "", name)]


def rule_of_triple(alpha, beta, gamma):
    terms = ((alpha, "f", "g"), (beta, "f'", "g"), (beta, "f", "g'"), (gamma, "f'", "g'"))
    return [(c, "", (single(left), single(right))) for c, left, right in terms if c]


def random_bilinear_rule(chance):
    def term():
        left, right = chance.choice(["f", "f'", "f'"]), chance.choice(["g", "g'", "g'"])
        shapes = [("", (single(left), single(right)))] * 3 + [("", (single(right), single(left)))]
        shapes += [("f", right), ("g", left), chance.choice([("fg", "1"), ("f", right)])]
        return chance.choice([1, 1, number(chance)]), *chance.choice(shapes)

    return [term() for _ in range(chance.randint(1, 3))]


def random_wild_rule(chance, depth=2):
    """Not linear, with brackets. No factor is a bare multiple, as a Python function cannot say that."""

    def factor(depth):
        if depth and not chance.randrange(3):
            return [(1, "", (factor(depth - 1), factor(0)))]
        names = chance.sample(["f", "f'", "g", "g'"], 2)
        return single(names[0]) + [(number(chance), "", names[1])] * (not chance.randrange(3))

    def term():
        thing = tuple(chance.sample([factor(depth - 1), factor(0)], 2))
        outputs = chance.choice(["", "", "", "f", "g", "ff"])
        return number(chance), outputs, chance.choice([thing] * 4 + ["f'", "g", "1"])

    return [term() for _ in range(chance.randint(1, 2))]


def rule_text(rule):
    def thing(value):
        return value if isinstance(value, str) else "*".join(f"({rule_text(factor)})" for factor in value)

    terms = (
        "*".join([*[f"({c})"] * (c != 1), *(f"{n}(0)" for n in outputs), thing(value)])
        for c, outputs, value in rule
    )
    return " + ".join(terms) or "0"


def rule_value(rule, f, df, g, dg, f0, g0):
    """By Python's operators, on whatever the six arguments are."""

    def thing(value):
        if isinstance(value, str):
            return {"f": f, "f'": df, "g": g, "g'": dg, "1": 1}[value]
        left, right = (rule_value(factor, f, df, g, dg, f0, g0) for factor in value)
        return left * right

    return sum(c * prod({"f": f0, "g": g0}[n] for n in outputs) * thing(value) for c, outputs, value in rule)


# Into the engine.


def product_of(rules):
    each = {a: NAMED.get(r) or Product(rule_text(rule_of_triple(*r))) for a, r in rules.items()}
    return mixed(each) if len(set(each.values())) > 1 else next(iter(each.values()))


def automaton_of(model):
    return Automaton(
        product_of(model.rules),
        {n: str(c) for n, c in model.outputs.items()},
        {a: {n: str(p) for n, p in row.items()} for a, row in model.derivatives.items()},
        ["p", "q"],
    )


def state_of(model, p):
    return automaton_of(model)[str(p)]


def lazy(f, alphabet):
    """A brute-force series as one of the engine's, with no presentation."""
    return Series.unfold(alphabet, (), f, lambda word, letter: (*word, letter))


# What every series and every verdict is held to.


def depth(alphabet):
    """How long the words are that brute force goes through."""
    return {1: 7, 2: 4}.get(len(alphabet), 3)


def assert_same(series, f, up_to=None):
    for word in brute.words(series.alphabet, depth(series.alphabet) if up_to is None else up_to):
        assert poly(series[word]) == f(word), word


def assert_values(verdict, true):
    assert verdict.status == "refuted", verdict
    assert verdict.modulus is None
    assert list(map(poly, verdict.values)) == list(true)
    assert put(true[0] - true[1], verdict.parameters) != 0
    assert not isinstance(put(true[0] - true[1], verdict.parameters), brute.Poly)


def assert_equality_verdict(verdict, f, g, alphabet, up_to=None):
    """A proof leaves no difference on short words. A counterexample is true, and shortest."""
    if verdict.status == "proved":
        assert brute.first_difference(f, g, alphabet, up_to or depth(alphabet)) is None
        return
    assert verdict.status == "refuted", verdict
    (word,) = verdict.words
    assert_values(verdict, (f(word), g(word)))
    assert brute.first_difference(f, g, alphabet, len(word)) == len(word)


def assert_commutativity_verdict(verdict, f, alphabet, up_to=None):
    if verdict.status == "proved":
        assert brute.first_asymmetry(f, alphabet, up_to or depth(alphabet)) is None
        return
    assert verdict.status == "refuted", verdict
    u, v = verdict.words
    assert sorted(u) == sorted(v)
    assert_values(verdict, (f(u), f(v)))
    assert brute.first_asymmetry(f, alphabet, len(u)) == len(u)
