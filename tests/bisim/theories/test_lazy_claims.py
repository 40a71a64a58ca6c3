"""Claims about lazy series with infinitely many states, where a part of the two sides cancels."""

from bisim import equal
from coalg import Series, stream


def test_what_both_sides_share_need_not_be_finite():
    naturals = stream(lambda n: n)
    ones = Series("x", 1, lambda letter: ones)
    twos = Series("x", 2, lambda letter: twos)
    assert equal(naturals + ones + ones, twos + naturals).status == "proved"


def test_a_refutation_gives_the_values_of_the_sides_and_not_of_their_difference():
    naturals = stream(lambda n: n + 10)
    verdict = equal(naturals + Series.word("x", "x" * 300), naturals)
    assert (len(verdict.words[0]), verdict.values) == (300, (311, 310))
