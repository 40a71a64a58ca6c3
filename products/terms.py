"""Products, automata and the functions of the calculus, as terms."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

from coalg.alphabet import Alphabet
from coalg.operations.operation import Operation
from coalg.operations.tracing import Tracer, traced, variables_in
from coalg.polynomials import Monomial
from coalg.scalars import Scalar
from coalg.terms import Equations, Term, known, linear, table
from products.automata.generator import Generator, generators_in, reachable
from products.automata.state import State
from products.rules.product import Product


def times(product: Product, *factors: Term) -> Term:
    """The term of a product of several factors, grouped to the left."""
    return reduce(lambda f, g: table.PRODUCT.of(f, g, details=(product,)), factors)


@traced.register
def _state(f: State, tracer: Tracer) -> Term:
    scalars = [f.polynomial, *_entries(f.generators)]
    return spelt_out(f, tracer) if variables_in(scalars) else known(f)


def spelt_out(f: State, tracer: Tracer) -> Term:
    """A state as a polynomial in operations, one for each generator."""

    def monomial(powers: Monomial) -> Term:
        factors = [term for g, exponent in powers for term in [_generator(g, f, tracer)] * exponent]
        return times(f.product, *factors) if factors else known(f.product.unit(f.alphabet))

    found = f.polynomial.collect(generators_in(f.polynomial))
    return linear([(tracer.weight(c), monomial(powers)) for powers, c in found.items()])


def _generator(g: Generator, beside: State, tracer: Tracer) -> Term:
    """The generator as an operation on the arbitrary series whose coefficients occur in its equations."""
    variables = variables_in(_entries(reachable([g.variable])))
    alphabet: Alphabet = beside.alphabet

    def define() -> Equations:
        inner = tracer.within(variables)
        derivatives = {a: spelt_out(beside.sibling(g.derivatives[a]), inner) for a in alphabet}
        return Equations(inner.number(g.output), derivatives)

    operation = Operation(g.name, alphabet, [v.name for v in variables], define)
    return tracer.applied(tracer.made.setdefault((g, beside.product), operation), variables)


def _entries(generators: Sequence[Generator]) -> list[Scalar]:
    return [p for g in generators for p in (g.output, *g.derivatives.values())]
