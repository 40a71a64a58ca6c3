"""Ever larger sets of lemmas for one system."""

from __future__ import annotations

from collections.abc import Sequence

from attrs import frozen

from bisim.lemmas.elimination import eliminate
from bisim.lemmas.kernel import Monomials
from bisim.lemmas.relations import Relations
from coalg.ideals.division import Ideal
from coalg.polynomials import Poly, leading, moved, support
from coalg.runtime.work import Work


@frozen(eq=False)
class Lemmas:
    divisors: list[Poly]
    solved: dict[int, Poly]

    def ideal(self) -> Ideal:
        return Ideal(self.divisors, self.solved)


class Guesser:
    """A lemma is of use only among the generators that one goal reaches."""

    def __init__(self, relations: Relations, goals: Sequence[Poly]) -> None:
        self.relations, self.system = relations, relations.system
        self.reaches = list({frozenset(self.system.reach(goal)) for goal in goals})
        self.solved: dict[int, Poly] = {}
        self.reached = 0  # The degree of the last guess that was given out.
        self._restart()

    def _restart(self) -> None:
        """Begin again at degree one, in the variables that are left."""
        system = self.system
        self.free = [i for i in range(len(system.variables)) if i not in self.solved]
        generators = len(self.free) - len(system.parameters)
        places = {i: k for k, i in enumerate(self.free)}
        left = {i: support(self.solved[i]) if i in self.solved else [i] for i in range(len(system.variables))}
        groups = [{places[j] for i in reach for j in left[i]} for reach in self.reaches]
        self.monomials = Monomials(len(self.free), None if system.unital else generators, groups)
        self.divisors: list[Poly] = []
        self.news = False

    def more(self) -> Work[Lemmas | None]:
        """Raise the degree until there are new lemmas. None if the samples are not good enough."""
        system = self.system
        while True:
            yield from self.monomials.grow()
            yield 50 * self.monomials.degree**2
            found = yield from self.relations.among([system.ring.gen(i) for i in self.free], self.monomials)
            if found is None:
                return None
            self.monomials.exclude(map(leading, found))
            lemmas = [moved(p, dict(enumerate(self.free)), len(system.variables)) for p in found]
            self.divisors += lemmas
            self.news |= bool(lemmas)
            if not self.news or (not lemmas and self.monomials.degree < self.reached):
                continue
            divisors, solved = yield from eliminate(self.divisors, self.solved, len(system.generators))
            degree = self.monomials.degree
            if len(solved) > len(self.solved):
                self.solved = solved
                self._restart()
            if degree >= self.reached:
                self.reached, self.news = degree, False
                return Lemmas(divisors, solved)
