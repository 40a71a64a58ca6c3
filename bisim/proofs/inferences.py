"""The closed ideals of a proof as data, for programs that read them."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Mapping
from itertools import combinations

from attrs import frozen

from bisim.kernel import Law, Theorem
from bisim.kernel.commutativity import rotations, swaps
from bisim.kernel.proof import ClosedIdeal, Cofactors, CommutingAtoms, SwapAndRotate
from bisim.proofs.ideals import Generators, used_in
from bisim.proofs.terms import TermPrinter
from coalg.polynomials import Polynomial, Terms


@frozen
class Inference:
    """A goal or a derivative is in the ideal. The generators are numbered from 1."""

    label: str | None  # Of a goal.
    source: int | None  # Otherwise, it is the derivative of this generator ...
    letter: str  # ... by this letter.
    value: Terms | None  # None if it needs an earlier lemma besides the generators.
    used: tuple[int, ...]  # The other generators that it needs.
    added: int | None  # The first generator that it needs and that no inference before it has.


def obligations_of(theorem: Theorem) -> dict[Law, str]:
    """The equations that the claims come down to, each with its label."""
    statement, labels = theorem.statement, dict[Law, str]()
    alphabet, printer = statement.alphabet, TermPrinter(statement)
    pairs = [f"swap {a} {b}" for a, b in combinations(alphabet, 2)]
    if statement.heading.kind == "equal":
        return dict.fromkeys(statement.claims, "claim")
    for lemma in theorem.proof.lemmas if pairs else ():
        if isinstance(lemma, SwapAndRotate):
            laws = (*rotations(lemma.series, alphabet), *swaps(lemma.series, alphabet))
            labels.update(zip(laws, (*(f"rotate {a}" for a in alphabet), *pairs), strict=True))
        elif isinstance(lemma, CommutingAtoms):
            for f in lemma.atoms:
                texts = (f"{pair} in {printer.term(f)}" for pair in pairs)
                labels.update(zip(swaps(f, alphabet), texts, strict=True))
    return labels


def inferences_of(generators: Generators, labels: Mapping[Law, str], first: int) -> Iterator[Inference]:
    """The goals, and then the derivatives, breadth first. The first generator has the number `first`."""
    lemma, page = generators.lemma, generators.page
    if not isinstance(lemma, ClosedIdeal):
        return
    names = (labels.get(goal) or page.printer.law(goal) for goal in lemma.goals)
    waiting = deque[tuple[str | None, int | None, str, Cofactors]](
        (name, None, "", q) for name, q in zip(names, lemma.cofactors, strict=True)
    )
    met: set[int] = set()
    while waiting:
        label, source, letter, cofactors = waiting.popleft()
        factors = used_in(cofactors)
        own = [k for k in factors if k < generators.count]
        new = [k for k in own if k not in met]
        met.update(new)
        for k in new:
            row = zip(page.statement.alphabet, lemma.derivatives[k], strict=True)
            waiting += ((None, first + k, a, q) for a, q in row)
        total = sum((factors[k] * lemma.members[k] for k in own), Polynomial.of(0))
        value = generators.terms_of(total) if len(own) == len(factors) else None
        used = tuple(first + k for k in own if k not in new[:1])
        yield Inference(label, source, letter, value, used, first + new[0] if new else None)
