"""A false law gets a shortest word, and small series on which its sides differ there."""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import count, islice, takewhile

from flint import fmpq

from bisim.claims.finding import Finding
from bisim.formulas.folds import cost_of
from bisim.theories.laws.expressions import Expr, Place
from bisim.theories.laws.samples import Choice, Sample, at_random, samples_needed
from bisim.theories.laws.statement import TracedClaim
from coalg.alphabet import Word
from coalg.errors import InputError, LimitReached
from coalg.linear import minimise, recognised
from coalg.operations.arbitrary import Branching, Coefficient, Variable
from coalg.operations.operation import Evaluation
from coalg.polynomials import Polynomial
from coalg.runtime.costs import LAW_CONFIRMATION
from coalg.runtime.work import Work, announce, capped, finish, metered, report, within
from coalg.scalars import ONE, ZERO, Scalar, breaking, parameters_in, scalar
from coalg.series import Series

_TRIALS = 300  # Of small polynomials, where the hypotheses cannot be solved.
_TRIED_LENGTH = 3
_CERTAINTY = 24  # In bits, that random series show a difference modulo a prime.
_QUICK = 7  # Words on which a hypothesis is tried before it is decided.


class CounterexampleSearch:
    """`solved` is None if there are hypotheses that could not be solved."""

    def __init__(self, statement: TracedClaim, solved: Mapping[Place, Expr] | None) -> None:
        self.statement, self.alphabet, self.solved = statement, statement.alphabet, solved
        self.progress = "no difference so far"
        self._words = (w for n in count() for w in self.alphabet.words(n) if len(w) == n)
        self._word: Word | None = None
        self.ring = statement.ring
        seeds = ["a counterexample", *range(samples_needed(self.ring, _CERTAINTY) - 1)]
        self._random = [_Values(statement, at_random(seed, self.ring), solved) for seed in seeds]

    def run(self, step: float, longest: float = float("inf")) -> Work[Finding | None]:
        """Try random series on ever longer words, from where the last run stopped.

        It stops at a word that costs more than `step`, or has more than `longest` letters.
        """
        if self.solved is None:
            return (yield from self._by_trials())
        allowed = yield from metered(lambda: [values for values in self._random if values.is_allowed()])
        while allowed:
            self._word = word = next(self._words) if self._word is None else self._word
            if len(word) > longest:
                break
            for values in allowed:
                pair, cost = capped(partial(values.sides, word), step)
                yield cost
                if pair is None:
                    return None
                if values.differ(pair):
                    return finish(self._refuted(dict(values.sample.chosen), word))
                yield (20 + len(word) ** 2 / 2) * (1 + cost_of(pair[0]) / 20)
            self.progress = f"no difference for random series on words of fewer than {len(word):,} letters"
            report(self.progress, len(word))
            self._word = None
        return None

    def _refuted(self, chosen: dict[Place, Scalar], word: Word) -> Work[Finding]:
        earlier = yield from within(self._symbolic(len(word)), LAW_CONFIRMATION)
        return self._finding(self._shrunk(chosen, word), word, earlier is True)

    def _symbolic(self, length: int) -> Work[bool]:
        """Whether the sides agree on all shorter words, whatever the series are."""
        values = _Values(self.statement, lambda v, w: Polynomial.variable(Coefficient(v, w)), self.solved)
        try:
            for word in self.alphabet.words(length - 1):
                pair, cost = capped(partial(values.sides, word), LAW_CONFIRMATION / 20)
                yield cost
                if pair is None:
                    return False
                yield 30 * sum(len(Polynomial.of(x).poly) for x in pair) * (1 + len(word))
                if values.differ(pair):
                    return False
        except (InputError, LimitReached, Branching):
            announce(0)
            return False
        return True

    def _at(self, chosen: Mapping[Place, Scalar]) -> _Values:
        return _Values(
            self.statement, lambda v, w: chosen.get((v, w), ONE if w in v.avoided else ZERO), self.solved
        )

    def _shrunk(self, chosen: dict[Place, Scalar], word: Word) -> dict[Place, Scalar]:
        """Drop ever smaller runs of coefficients, the longest words first, and make the others small."""

        def differs(trial: Mapping[Place, Scalar]) -> bool:
            with suppress(InputError):
                values = self._at(trial)
                return values.is_allowed() and values.differ(values.sides(word))
            return False

        places = sorted(chosen, key=lambda p: (len(p[1]), p[0].serial, p[1]), reverse=True)
        size = len(places)
        while size:
            for run in [places[k : k + size] for k in range(0, len(places), size)]:
                if differs(trial := {p: c for p, c in chosen.items() if p not in run}):
                    chosen = trial
            places, size = [p for p in places if p in chosen], size // 2
        for place in places:
            smaller = (chosen | {place: fmpq(c)} for c in (1, 2, -1, 3, -2, 4, 5, 7))
            chosen = next(filter(differs, smaller), chosen)
        return chosen

    def _finding(self, chosen: Mapping[Place, Scalar], word: Word, shortest: bool) -> Finding:
        values = self._at(chosen)
        domain = self.ring.domain
        reduced = domain.reduced if domain else scalar
        sample, (left, right) = values.sample, map(reduced, values.sides(word))
        defined = dict.fromkeys(v for v, _ in self.solved or ())
        words = {
            v: [*v.fixed, *v.avoided, *(w for u, w in chosen if u is v)] for v in self.statement.variables
        }
        for v in defined:
            words[v] += islice(self.alphabet.words(len(word) + _TRIED_LENGTH), _TRIALS)
        series = {
            v.name: {w: c for w in _all_orders(v, own) if (c := reduced(sample.coefficient(v, w)))}
            for v, own in words.items()
        }
        later = " and ".join(v.name for v in defined)
        verb = "is" if len(defined) == 1 else "are"
        difference = scalar(left - right)
        return Finding(
            "refuted",
            "equal",
            (word,),
            (left, right),
            domain.breaking(difference) if domain else breaking(difference, parameters_in((left, right))),
            shortest=shortest or not word,
            letters=self.alphabet.letters,
            reason=f"on longer words, {later} {verb} as the hypotheses say" if later else None,
            exact_series=series,
        )

    def _by_trials(self) -> Work[Finding | None]:
        """Try small polynomials for the variables. Only those that provably satisfy the hypotheses count."""
        best: tuple[Word, dict[Place, Scalar]] | None = None
        words = list(islice(self.alphabet.words(2 * _TRIED_LENGTH), 40))
        for chosen in self._small_series():
            values = self._at(chosen)
            with suppress(InputError):
                shorter = takewhile(lambda w, best=best: not best or len(w) < len(best[0]), words)  # type: ignore[misc]
                word = yield from metered(partial(values.counterexample, shorter, words))
                best = best if word is None else (word, chosen)
        if best is None:
            self.progress = "no difference for small polynomials that satisfy the hypotheses"
            return None
        earlier = finish(within(self._symbolic(len(best[0])), LAW_CONFIRMATION))
        return self._finding(best[1], best[0], earlier is True)

    def _small_series(self) -> Iterator[dict[Place, Scalar]]:
        chance, words = random.Random(0), list(islice(self.alphabet.words(_TRIED_LENGTH), 12))
        places = [(v, w) for w in words for v in self.statement.variables if v.ordered(w) == w]
        yield {}
        for place in places:
            yield {place: ONE}
        for k in range(_TRIALS):
            chosen = chance.sample(places, min(len(places), 2 + k % 3))
            yield {place: fmpq(chance.choice((1, 1, 1, -1, 2))) for place in chosen}


def _all_orders(variable: Variable, words: Iterable[Word]) -> list[Word]:
    """The shortest first. For a commutative variable, with all their permutations."""
    found = set(words)
    pending = list(found) if variable.commutative else []
    while pending:
        w = pending.pop()
        swaps = {(*w[:k], w[k + 1], w[k], *w[k + 2 :]) for k in range(len(w) - 1)} - found
        announce(len(w) ** 2)
        found |= swaps
        pending += swaps
    return sorted(found, key=lambda w: (len(w), w))


class _Values:
    """The statement at one choice of its variables."""

    def __init__(self, statement: TracedClaim, choice: Choice, solved: Mapping[Place, Expr] | None) -> None:
        self.statement, self.sample = statement, Sample(statement.alphabet, choice, solved)
        self.evaluation = Evaluation(statement.alphabet, [self.sample.series(v) for v in statement.variables])

    def is_allowed(self) -> bool:
        return self.sample.is_allowed(self.statement.variables, self.statement.ring)

    def sides(self, word: Word) -> tuple[Scalar, Scalar]:
        left, right = (
            self.sample.number(self.evaluation.series(t).exact(word)) for t in self.statement.sides
        )
        return left, right

    def differ(self, pair: tuple[Scalar, Scalar]) -> bool:
        """Modulo p, a word on which a side has no residue says nothing."""
        ring = self.statement.ring
        if ring.domain and ring.domain.undefined_among(pair):
            return False
        return ring.is_nonzero(pair[0] - pair[1])

    def counterexample(self, candidates: Iterable[Word], words: Sequence[Word]) -> Word | None:
        """The first candidate on which the sides differ, if the hypotheses are decided to hold.

        The variables are 0 beyond the words, so a hypothesis is decided if its operations keep them rational.
        """
        statement, given = self.statement, list(map(self.evaluation.series, self.statement.given))
        if any(f.exact(w) for w in words[:_QUICK] for f in given):
            return None
        if (word := next((w for w in candidates if self.differ(self.sides(w))), None)) is None:
            return None
        terms = (
            {w: self.sample.coefficient(v, w) for w in _all_orders(v, (*words, *v.fixed, *v.avoided))}
            for v in statement.variables
        )
        exact = Evaluation(statement.alphabet, [Series.from_terms(statement.alphabet, t) for t in terms])
        automata = (recognised(exact.series(term)) for term in statement.given)
        return word if all(f and not f.parameters and not minimise(f).vector for f in automata) else None
