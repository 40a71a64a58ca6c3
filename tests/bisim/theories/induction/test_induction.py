"""The prover, on the rules for sums that hold only where a range is long enough."""

from collections import Counter
from itertools import product

import formula_samples as made
import pytest
from command_line import results
from formula_samples import FAR, M, N, Sample, Samples

from bisim.formulas.core import Undefined, substituted, written
from bisim.formulas.regions import Outside
from bisim.theories.induction.prover import Fails, prove
from coalg.runtime.work import finish, within

BUDGET = 200_000


def moved(body, k, image):
    return Sample(substituted(body.formula, {k: image.formula}), lambda x: body.at(x | {k: image.at(x)}))


def claim(samples, indices):
    """The difference of a sum and another way to write it."""
    body, k, low, high = samples.parts_of_a_fold(indices)
    one, minus = made.number(1), made.number(-1)
    match samples.chance.randrange(4):
        case 0:
            other = made.folded(body, k, low, high + minus) + moved(body, k, high)
        case 1:
            middle = samples.linear(indices)
            other = made.folded(body, k, low, middle) + made.folded(body, k, middle + one, high)
        case 2:
            other = made.folded(
                moved(body, k, Sample(k.variable - 1, lambda x: x[k] - 1)), k, low + one, high + one
            )
        case _:  # The divisor is 0 just where the range becomes empty.
            length = high + minus * low + one
            body = made.reciprocal(length) if length.formula else one
            other = made.choose(length, length)
    return made.folded(body, k, low, high) + minus * other


@pytest.mark.parametrize(("indices", "size", "count"), [([N], FAR, 50), ([N, M], 6, 15)])
def test_what_is_proved_is_true_and_what_fails_is_false(indices, size, count):
    samples, outcomes = Samples(f"induction{size}", floors=0.05), Counter()
    points = [dict(zip(indices, x, strict=True)) for x in product(range(size), repeat=len(indices))]
    for _ in range(count):
        sample = claim(samples, indices)
        values = [sample.outcome(x) for x in points]
        if any(isinstance(x, type) for x in values):
            continue
        try:
            if finish(within(prove(sample.formula, dict.fromkeys(indices, 0)), BUDGET)) is not None:
                outcomes["proved"] += 1
                assert not any(values), written(sample.formula)
        except Fails:
            outcomes["failed"] += 1
            assert any(values) or len(indices) > 1, written(sample.formula)
        except (Outside, Undefined):  # It may be undefined beyond the points that were tried.
            pass
    assert outcomes["proved"] > 1 and outcomes["failed"] > 1


@pytest.mark.parametrize(
    ("problem", "index"),
    [
        ("check not sum(binomial(n, 2*k), k, floor(n/20), floor(n/2)) = (2^n + 0^n)/2", 20),
        ("a(0) = 0 | a(n+1) = a(n) + binomial(n, 9)/2 | check not (-1)^(2*a(n)) = 1", 10),
        ("F(0) = 1 | F(n+1) = 2*F | check not sum(F(2*n - 3), k, 2, n) + 0^n = sum(F(2*n - 3), k, 2, n)", 0),
        ("a(1) = 1 | a(n+1) = 2*a | check not sum(a(k), k, 1, n) = 2^n - 1 + 0^n", 0),
        ("check not sum(2*k/(n - 500), k, 501, n) = (n + 501)*binomial(n - 500, n - 500)", 500),
    ],
)
def test_a_claim_that_fails_at_the_edge_of_a_rule(problem, index):
    (result,) = results(f"sequences n | {problem}")
    assert (result["status"], result["index"]) == ("refuted", {"n": index})
