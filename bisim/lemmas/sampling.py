"""Sampling the states that an automaton can reach from its outputs, modulo a prime.

Every true identity vanishes on every sample, so the null space only ever errs by being too large.
"""

from __future__ import annotations

import random
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import count, islice

from flint import fmpq, nmod_poly

from bisim.lemmas.flows import Flows, Trajectory, on_series
from bisim.lemmas.null_space import NullSpace, Row
from coalg.alphabet import Word
from coalg.fields import Residues
from coalg.runtime.work import Work, finish
from products.coefficients.jets import Jet, Motion
from products.rules.structure import Kind


class Sampler:
    """Each step of effort doubles the margins. The words are those on which earlier guesses failed."""

    def __init__(self, motion: Motion, effort: int, words: Sequence[Word]) -> None:
        assert isinstance(motion.field, Residues)
        self.motion, self.prime, self.words = motion, motion.field.prime, words
        self.patience = 4 << effort
        self.chance = random.Random(self.prime)
        self.flows = Flows(motion, self.prime, self.chance)
        self.endomorphisms = [a for a, kind in motion.kinds.items() if kind is Kind.ENDOMORPHISM]
        self._points: list[Jet] = []
        self._orbit = self._explore()
        self._solutions: list[Trajectory] = []

    def saturate(self, space: NullSpace) -> Work[None]:
        """Draw samples of each sort, until a batch of them breaks no relation."""
        yield from self._on_points(space)
        for episode in count() if self.flows.letters else ():
            if not space.nullity or not (yield from self._on_solution(space, episode)):
                break
        for word in self.words if len(self.motion.kinds) > 1 else ():
            precision = 2 + sum(letter not in self.endomorphisms for letter in word)
            yield from self._on_walk(space, self._start(), word[::-1], precision)
        if len(self.motion.kinds) not in (len(self.endomorphisms), len(self.flows.letters)):
            while space.nullity and (yield from self._on_walks(space)):
                pass

    def _start(self) -> Jet:
        """The outputs, at random values of the parameters."""
        parameters = self.motion.system.parameters
        return self.motion.start_at({name: fmpq(self.chance.randrange(self.prime)) for name in parameters})

    def _explore(self) -> Iterator[Jet]:
        """The points that endomorphisms reach, breadth first and depth first in turn."""
        seen: set[Jet] = set()
        frontier: deque[tuple[Jet, str]] = deque()
        repeats = 0  # The prime may be so short that the values of the parameters run out.
        for turn in count():
            varied = self.motion.system.parameters and repeats < 8 * self.patience
            if not turn or (varied and not (frontier and self.chance.randrange(self.patience))):
                point = self._start()
                repeats = repeats + 1 if point in seen else 0
            elif frontier:
                point = finish(self.motion.move(*(frontier.pop() if turn % 2 else frontier.popleft())))
            else:
                return
            if point not in seen:
                seen.add(point)
                frontier.extend(
                    (point, a) for a in self.chance.sample(self.endomorphisms, len(self.endomorphisms))
                )
                yield point

    def _on_points(self, space: NullSpace) -> Work[None]:
        cost = 10 + max((self.motion.moves[a].cost for a in self.endomorphisms), default=0) / 4
        end = 0
        while True:
            # Where no letter moves a point, only the parameters vary, which breaks few relations.
            batch = space.wanted if self.endomorphisms else min(space.wanted, end)
            rows, start, end = [], end, end + batch + 2 * self.patience
            missing = max(0, end - len(self._points))
            yield cost * missing if self.endomorphisms else 0
            self._points += islice(self._orbit, missing)
            for point in self._points[start:end]:
                rows += yield from space.rows_of_point(point.values)
            if not (yield from space.cut(rows)) or not space.nullity:
                return

    def _on_solution(self, space: NullSpace, episode: int) -> Work[bool]:
        """Follow one solution until its last coefficients break no relation."""
        if episode == len(self._solutions):
            origin = self.chance.choice(self._points) if episode else self._points[0]
            if episode and not self.endomorphisms and len(self._points) > 1:
                origin = self._start()
            self._solutions.append(Trajectory(self.flows, origin.values))
        before, precision = space.nullity, 0
        while space.nullity:
            margin = 2 * self.patience + space.wanted // 16
            start, precision = precision, precision + space.wanted + 2 * margin
            point = yield from self._solutions[episode].up_to(precision)
            rows = yield from space.rows_of_series(point, precision, start)
            yield from space.cut(rows[:-margin])
            if not (yield from space.cut(rows[-margin:])):
                break
        # With no other point to start from, one solution is as good as all.
        return space.nullity < before and len(self._points) > 1

    def _on_walks(self, space: NullSpace) -> Work[bool]:
        before, letters = space.nullity, self.motion.system.alphabet.letters
        for _ in range(2):
            word = [a for _ in range(self.patience // 2) for a in self.chance.sample(letters, len(letters))]
            yield from self._on_walk(space, self.chance.choice(self._points), word, min(self.patience, 16))
        return space.nullity < before

    def _on_walk(self, space: NullSpace, start: Jet, letters: Sequence[str], precision: int) -> Work[None]:
        point, rows = [nmod_poly([value], self.prime) for value in start.values], list[Row]()
        for letter in letters:
            point = yield from self._step(point, letter, precision)
            rows += yield from space.rows_of_series(point, precision)
        yield from space.cut(rows)

    def _step(self, point: list[nmod_poly], letter: str, precision: int) -> Work[list[nmod_poly]]:
        if letter in self.flows.letters:
            return (yield from self.flows.from_series(point, precision))
        images = yield from on_series(self.motion.moves[letter], point, precision)
        if letter not in self.endomorphisms:  # A degenerate letter leads to a tangent vector at the origin.
            mix = self.chance.randrange(self.prime)
            images = [
                nmod_poly([image(mix)], self.prime).left_shift((precision + 1) // 2) for image in images
            ]
        return images + point[len(images) :]
