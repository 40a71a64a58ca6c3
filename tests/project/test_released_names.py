"""Exported names of subpackages that the package itself has no use for, and that programs may."""

from math import factorial

from bisim import equal
from coalg import cons, even, stream
from coalg.alphabet import STREAM
from coalg.recognition import making
from coalg.scalars import scalar
from coalg.streams import Stream
from products import cauchy, hadamard, inverse, shuffle
from products.holonomic import N, as_holonomic, hypergeometric


def test_making_names_the_operator_and_its_arguments():
    f, g = stream(lambda n: n), stream(lambda n: 1)
    assert making(f) is None
    assert making(f + g) is None
    assert making(even(f)) == ("even", (f,), ())
    assert making(cons(3, f)) == ("cons", (f,), (3,))
    assert making(cauchy(f, g)) == ("concatenation", (f, g), ())
    assert making(hadamard(f, g)) == ("product", (f, g), (hadamard,))
    assert making(inverse(g, shuffle)) == ("inverse", (g,), (shuffle,))


def test_a_class_can_say_that_it_is_holonomic():
    class Factorials(Stream):
        def __init__(self):
            super().__init__(STREAM, lambda n: scalar(factorial(n)))

    as_holonomic.register(Factorials, lambda f: hypergeometric(N + 1))
    assert equal(Factorials(), hypergeometric(N + 1)).status == "proved"
    assert equal(stream(factorial), hypergeometric(N + 1), timeout=0.2).status == "unknown"
