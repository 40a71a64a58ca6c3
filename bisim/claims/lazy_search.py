"""Without a finite presentation, a claim can only be refuted: try all words, the shorter first."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from itertools import count

from bisim.claims.prevariety import Obligation
from coalg.alphabet import Word
from coalg.linear.krylov import Witness
from coalg.runtime.work import Work, report
from coalg.series import Series


def lazy_search(obligations: Sequence[Obligation]) -> Work[Witness | None]:
    """None if the derivatives run out."""
    goals: list[Series] = [obligation.difference() for obligation in obligations]
    alphabet = goals[0].alphabet
    if len(alphabet) == 1:
        for n in count():
            if goals[0].term(n):
                return Witness(0, alphabet.letters * n)
            report(f"no difference in the first {n + 1:,} terms")
            yield 30 + n
    queue: deque[tuple[int, Word, Series]] = deque((i, (), f) for i, f in enumerate(goals))
    seen = set()
    while queue:
        index, word, f = queue.popleft()
        f = f.derivative(word[-1]) if word else f
        if f.exact_output:
            return Witness(index, word)
        if (key := frozenset(f.summands())) not in seen:
            seen.add(key)
            queue.extend((index, (*word, letter), f) for letter in alphabet)
        report(f"no difference so far, on words of up to {len(word) + obligations[index].length:,} letters")
        yield 20 + 20 * len(key) + len(word) / 50
    return None
