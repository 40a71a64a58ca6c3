"""Ever larger sets of lemmas for one system."""

from __future__ import annotations

from collections.abc import Sequence, Set

from attrs import frozen

from bisim.lemmas.elimination import eliminate
from bisim.lemmas.grading import grading_of
from bisim.lemmas.monomials import Factors, Monomials
from bisim.lemmas.relations import Relations
from coalg.alphabet import Word
from coalg.ideals.division import Ideal
from coalg.ideals.gradual import GradualIdeal
from coalg.polynomials import Poly, leading, moved, support
from coalg.runtime.costs import GRADED_WIDTH
from coalg.runtime.work import Work
from products.automata.generator import are_affine, degree_in_generators
from products.automata.system import System


@frozen(eq=False)
class Guess:
    """Lemmas: polynomials to divide by, and the values of the variables that were solved for."""

    divisors: list[Poly]
    solved: dict[int, Poly]

    def __len__(self) -> int:
        return len(self.divisors) + len(self.solved)

    def ideal(self) -> Ideal:
        return Ideal(self.divisors, self.solved)

    def gradual_ideal(self) -> Ideal:
        return GradualIdeal(self.divisors, self.solved)


class LemmaGuesser:
    """It looks only among the generators that one goal reaches, as no other lemma is of use."""

    def __init__(
        self, relations: Relations, goals: Sequence[Poly], graded: bool = False, among: Set[int] | None = None
    ) -> None:
        self.relations, self.system = relations, relations.system
        self.goals, self.graded = goals, graded
        self.has_split = False  # Whether lemmas that are not homogeneous may have been missed.
        self.reaches = list({frozenset(self.system.reach(goal)) for goal in goals})
        if among is not None:
            self.reaches = [reach & among for reach in self.reaches]
        self.has_failed = False
        self.barren = 0  # The degrees that have given nothing since the last lemma.
        self.solved: dict[int, Poly] = {}
        self.reached = 0  # The degree of the last guess that was given out.
        # Where derivatives never raise the degree in the generators, no lemma needs more than the goals have.
        affine = self.system.parameters and are_affine(self.system.generators)
        self.most = max(degree_in_generators(self.system.polynomial(p)) for p in goals) if affine else None
        self._restart()

    def begin_again(self, word: Word | None) -> None:
        """After a false guess, with more samples, among them those of the word that has exposed it."""
        self.relations, self.solved, self.reached = self.relations.refined(word), {}, 0
        self.has_failed = True
        self._restart()

    def _restart(self) -> None:
        """Begin again at degree one, in the variables that are left."""
        system = self.system
        self.free = [i for i in range(len(system.variables)) if i not in self.solved]
        generators = len(self.free) - len(system.parameters)
        places = {i: k for k, i in enumerate(self.free)}
        left = {i: support(self.solved[i]) if i in self.solved else [i] for i in range(len(system.variables))}
        groups = [{places[j] for i in reach for j in left[i]} for reach in self.reaches]
        self.monomials = Monomials(len(self.free), generators, int(not system.unital), self.most, groups)
        self.divisors: list[Poly] = []
        self.has_news = False  # Whether there are lemmas that have not been given out.

    def _parts(self) -> Work[list[list[Factors]]]:
        columns = self.monomials.columns()
        if not self.graded or len(columns) <= GRADED_WIDTH:
            return [columns]
        solutions = (self.system.ring.gen(i) - value for i, value in self.solved.items())
        grading = yield from grading_of(self.system, [*self.divisors, *solutions, *self.goals])
        if grading is None:
            self.graded = False
            return [columns]
        yield 3 * len(columns)
        parts = grading.split(columns, self.free)
        self.has_split |= len(parts) > 1
        return parts

    def more(self) -> Work[Guess | None]:
        """Raise the degree until there are new lemmas. None if the samples are not good enough."""
        system = self.system
        while True:
            yield from self.monomials.grow()
            yield 50 * self.monomials.degree**2
            coordinates = [system.ring.gen(i) for i in self.free]
            found = yield from self.relations.among(coordinates, self.monomials, (yield from self._parts()))
            if found is None:
                return None
            self.monomials.exclude(map(leading, found))
            lemmas = [moved(p, dict(enumerate(self.free)), len(system.variables)) for p in found]
            self.divisors += lemmas
            self.barren = 0 if lemmas else self.barren + 1
            self.has_news |= bool(lemmas)
            if not self.has_news or (not lemmas and self.monomials.degree < self.reached):
                continue
            divisors, solved = yield from eliminate(self.divisors, self.solved, len(system.generators))
            degree = self.monomials.degree
            if len(solved) > len(self.solved):
                self.solved = solved
                self._restart()
            if degree >= self.reached:
                self.reached, self.has_news = degree, False
                return Guess(divisors, solved)


def core_of(system: System) -> Work[set[int]]:
    """The variables that cycles of two or more generators reach.

    The others form chains, like the states of a long word. Samples seldom get to the end of a chain, so
    they take its generators for 0.
    """
    size = len(system.generators)
    yield 5 * size**2 * (1 + size / 10) * len(system.alphabet)
    reaches = [system.reach(system.ring.gen(i)) for i in range(size)]
    cyclic = (i for i in range(size) if any(j != i and j < size and i in reaches[j] for j in reaches[i]))
    return set[int]().union(*(reaches[i] for i in cyclic))
