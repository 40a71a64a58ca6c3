"""The generators of automata.

A generator is an object that knows its own equations, and a name is only a label. So series from
different automata combine without renaming, and a claim's automaton is whatever the claim reaches.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from itertools import count

from coalg.caching import cached_property
from coalg.graphs import breadth_first
from coalg.polynomials import Polynomial
from coalg.scalars import Scalar, scalar

_serials = count()


class Generator:
    """Its derivatives come from a function when they are first needed, unless they have been assigned."""

    def __init__(
        self,
        name: str,
        output: Scalar,
        define: Callable[[], Mapping[str, Polynomial]] = dict,
        auxiliary: bool = False,
    ) -> None:
        self.name, self.output, self._define = name, scalar(output), define
        self.auxiliary = auxiliary  # Made by a construction, so a proof has to say what it is.
        self.serial = next(_serials)  # Generators are always listed in the order of their making.
        self.right: dict[str, Generator] = {}  # Its right derivatives, once they are made.
        self._aliases: dict[str, Generator] = {}  # The copies of a stream's generator, by their letters.

    @cached_property
    def derivatives(self) -> Mapping[str, Polynomial]:
        return self._define()

    @property
    def variable(self) -> Polynomial:
        return Polynomial.variable(self)

    def relettered(self, old: str, new: str) -> Generator:
        """Each letter has one copy, so streams that shared generators go on sharing them."""
        self._aliases.setdefault(old, self)
        if new not in self._aliases:

            def derivatives() -> dict[str, Polynomial]:
                return {new: relettered(self.derivatives[old], old, new)}

            self._aliases[new] = copy = Generator(self.name, self.output, derivatives, self.auxiliary)
            copy._aliases = self._aliases
        return self._aliases[new]

    def __repr__(self) -> str:
        return self.name


def generators_in(p: Polynomial) -> list[Generator]:
    return in_order(v for v in p.used() if isinstance(v, Generator))


def relettered(p: Polynomial, old: str, new: str) -> Polynomial:
    return p.renamed({g: g.relettered(old, new) for g in generators_in(p)})


def output_of(p: Polynomial) -> Scalar:
    return p.substitute({g: g.output for g in generators_in(p)}).simplest()


def in_order(generators: Iterable[Generator]) -> list[Generator]:
    return sorted(generators, key=lambda g: g.serial)


def reachable(polynomials: Iterable[Polynomial]) -> list[Generator]:
    """The generators that the polynomials and all their derivatives mention."""
    roots = (g for p in polynomials for g in generators_in(p))
    return in_order(breadth_first(roots, _successors))


def _successors(g: Generator) -> list[Generator]:
    return [v for p in g.derivatives.values() for v in p.used() if isinstance(v, Generator)]


def degree_in_generators(p: Polynomial) -> int:
    if p.poly.total_degree() < 2 or all(isinstance(v, Generator) for v in p.used()):
        return max(0, int(p.poly.total_degree()))
    return max(sum(e for v, e in monomial if isinstance(v, Generator)) for monomial, _ in p.terms())


def are_affine(generators: Iterable[Generator]) -> bool:
    return all(degree_in_generators(p) < 2 for g in generators for p in g.derivatives.values())


def distinct_names(generators: Iterable[Generator], taken: Iterable[str]) -> dict[Generator, str]:
    """Names that the parser reads back. A name that is taken gets a number."""
    used, names = set(taken), {}
    for generator in generators:
        base = re.sub(r"^(?=\d)|^$|\W", "_", generator.name)
        names[generator] = next(n for k in count(1) if (n := base if k == 1 else f"{base}_{k}") not in used)
        used.add(names[generator])
    return names
