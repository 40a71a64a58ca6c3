"""How far each operator looks ahead, computed from its equations. Causality and productivity follow.

A bound (slope, offset) says: the coefficients on words of at most n letters need those of something
else on words of at most slope·n + offset letters.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import inf

from flint import fmpq

from bisim.theories.laws.operators import CoreOperator
from coalg.errors import NotProductive
from coalg.graphs import components
from coalg.polynomials import Polynomial
from coalg.scalars import Scalar
from coalg.terms import Term, argument, output, summands, table, value_of

Bound = tuple[fmpq, fmpq]
Needs = dict[tuple[int | CoreOperator, fmpq], fmpq]  # The offset, for an argument or an operator and a slope.
_Edge = tuple[CoreOperator, CoreOperator, fmpq, fmpq]  # The first needs the second, within a bound.

ENDLESS = fmpq(10**6)  # A slope of this or more stands for no bound at all. So do all its multiples.
# The slopes that are tried: first a few, and more where those do not show productivity.
COARSE = (fmpq(1), fmpq(2), fmpq(4))
FINE = tuple(fmpq(*q) for q in ((1, 4), (1, 3), (1, 2), (2, 3), (1, 1), (3, 2), (2, 1), (3, 1), (4, 1)))
MAX_OPERATORS = 300  # A Python function can make a new operation for every term.
MAX_START = 200  # Terms of a generator that are computed, where only its later ones are shown to exist.
_VALUATION = 8  # Zeros at the start of a given series are counted up to this.


def signature(operators: Iterable[CoreOperator]) -> list[list[CoreOperator]]:
    """All that the operators reach, in groups that are defined together, each after those that it uses."""
    used: dict[CoreOperator, list[CoreOperator]] = {}
    pending = list(operators)
    while pending:
        if (operator := pending.pop()) not in used:
            if len(used) >= MAX_OPERATORS and operator.arity:
                raise NotProductive(f"the equations of {operator.name} lead to new operations without end")
            used[operator] = operator.used
            pending += used[operator]
    return components(used)


class Lookahead:
    def __init__(self, groups: Sequence[Sequence[CoreOperator]], slopes: Sequence[fmpq] = COARSE) -> None:
        self.groups, self.slopes = groups, (*slopes, ENDLESS)
        self.bounds: dict[tuple[CoreOperator, int], Bound] = {}  # An ignored argument has none.
        for group in groups:
            self._solve([operator for operator in group if operator.arity])

    def causal(self, operator: CoreOperator, index: int) -> bool:
        """Whether a coefficient needs that argument only on words that are no longer."""
        slope, offset = self.bounds.get((operator, index), (0, 0))
        return slope <= 1 and offset < 1

    def _solve(self, group: Sequence[CoreOperator]) -> None:
        """Raise the bounds until the equations respect them. An offset that keeps rising needs more slope."""
        patience = 3 + 2 * sum(operator.arity for operator in group)
        raised: dict[tuple[CoreOperator, int], int] = {}
        changed = True
        while changed:
            changed = False
            for operator in group:
                for (index, slope), offset in self._of(operator).items():
                    if not isinstance(index, int):
                        continue
                    key = operator, index
                    old, room = self.bounds.get(key, (self.slopes[0], None))
                    if old == ENDLESS or (room is not None and slope <= old and offset <= room):
                        continue
                    changed, raised[key] = True, raised.get(key, 0) + 1
                    if slope > old or raised[key] > patience:
                        steeper = next(s for s in self.slopes if s > old and s >= slope)
                        self.bounds[key], raised[key] = (steeper, fmpq(-len(self.bounds) - 1)), 0
                    else:
                        self.bounds[key] = old, fmpq((12 * offset).ceil(), 12)

    def _of(self, operator: CoreOperator) -> Needs:
        """What the operator needs. A coefficient on n letters is one of a derivative on n − 1."""
        if not (equations := operator.equations):
            return {(i, ENDLESS): fmpq(0) for i in range(operator.arity)}
        needs = self._for_the_output(operator)
        for term in equations.derivatives.values():
            self._add(needs, term, fmpq(1), fmpq(-1))
        return needs

    def _add(self, needs: Needs, term: Term, slope: fmpq, offset: fmpq) -> None:
        """The term is needed within this bound."""
        series = term.operands
        if term.operator is table.OUTPUT:
            self._add(needs, series[0], fmpq(0), fmpq(0))
        elif term.operator is table.ARGUMENT:
            _note(needs, term.details[0], slope, offset)
        elif isinstance(operator := term.operator, CoreOperator):
            _note(needs, operator, slope, offset)
            zeros = [valuation(f) for f in series[::-1]] if is_graded(operator) else [0] * len(series)
            for i, below in enumerate(series):
                if bound := self.bounds.get((operator, i)):
                    a, b = (fmpq(1), fmpq(-zeros[i])) if zeros[i] else bound
                    endless = ENDLESS in (a, slope)
                    self._add(needs, below, ENDLESS if endless else min(a * slope, ENDLESS), a * offset + b)
        else:
            further = term.details[1] if term.operator is table.DERIVATIVE else 0
            for below in series:
                self._add(needs, below, slope, offset + further)

    def productive(self, group: Sequence[CoreOperator]) -> bool:
        """Whether each coefficient rests on finitely many earlier ones, if the groups before it do."""
        edges = [
            (operator, other, slope, offset)
            for operator in group
            if not operator.is_given
            for (other, slope), offset in self._of(operator).items()
            if isinstance(other, CoreOperator) and other in group
        ]
        if any(slope > 1 for _, _, slope, _ in edges):
            return False
        # With a slope of at most 1, an edge adds the most letters at the least n where it is used. That is
        # n = 1 for a derivative, and n = 0 for the output. If each cycle descends, every chain ends.
        outputs = {operator: self._for_the_output(operator) for operator in group if edges}
        steps = [(f, g, int((a + b).floor()) - 1) for f, g, a, b in edges]
        steps += [
            (f, g, int(b.floor()))
            for f in outputs
            for (g, _), b in outputs[f].items()
            if isinstance(g, CoreOperator) and g in group
        ]
        if _descends(group, steps):
            return True
        return not any(operator.arity for operator in group) and _is_computed_from_its_start(group, edges)

    def _for_the_output(self, operator: CoreOperator) -> Needs:
        needs: Needs = {}
        if operator.equations:
            self._add(needs, operator.equations.output, fmpq(0), fmpq(0))
        return needs


def unproductive(groups: Sequence[Sequence[CoreOperator]], coarse: Lookahead) -> list[CoreOperator]:
    """The operators that are not shown to be productive by their own equations."""
    doubtful = [group for group in groups if not coarse.productive(group)]
    fine = Lookahead(groups, FINE) if doubtful else coarse
    return [operator for group in doubtful if not fine.productive(group) for operator in group]


def _note(needs: Needs, what: int | CoreOperator, slope: fmpq, offset: fmpq) -> None:
    needs[what, slope] = max(offset, needs.get((what, slope), offset))


def _descends(group: Sequence[CoreOperator], steps: Sequence[tuple[CoreOperator, object, int]]) -> bool:
    """Whether every cycle has a negative sum, by Bellman and Ford's search for a positive one.

    Each step is scaled and then raised by 1, which makes exactly the cycles of sum 0 or more positive.
    """
    height: dict[object, float] = dict.fromkeys(group, 0)
    for _ in range(len(group) + 1):
        before = dict(height)
        for f, g, step in steps:
            height[f] = max(height[f], height.get(g, -inf) + step * (len(group) + 1) + 1)
        if height == before:
            return True
    return False


def _is_computed_from_its_start(group: Sequence[CoreOperator], edges: Sequence[_Edge]) -> bool:
    """For generators such as t' = zip(t, t''), whose coefficient on n letters needs those on about n/2.

    Call an edge level if its slope is 1. If each cycle of level edges descends, a path of them is finite,
    and adds fewer than `climb` letters. From `start` letters on, any other edge takes away at least `climb`.
    So every chain of needs ends, or comes to a word of fewer than `start` letters. Those words are computed.
    """
    level = [(f, g, int(offset.floor())) for f, g, slope, offset in edges if slope == 1]
    if not _descends(group, level):
        return False
    climb = 1 + sum(max(step, 0) for _, _, step in level)
    # For a slope a < 1, a·n + b ≤ n − climb holds from n = (b + climb)/(1 − a) on.
    start = max(int(((b + climb) / (1 - a)).ceil()) for _, _, a, b in edges if a < 1)
    return _computable(group, max(start + climb, 1))


def _computable(group: Sequence[CoreOperator], length: int) -> bool:
    alphabet = group[0].alphabet
    if length > MAX_START or len(alphabet) ** length > MAX_START:
        return False
    try:
        for letters in alphabet.words(length):
            for operator in group:
                operator().exact(letters)
    except NotProductive:
        return False
    return True


def is_graded(operator: CoreOperator) -> bool:
    """Whether a coefficient on n letters is a sum of products f(u)·g(v), where u and v have n together.

    If g is 0 on the words of fewer than k letters, such a product needs f only on those of n − k.
    """
    f, g = argument(0), argument(1)
    if operator.arity != 2 or not (equations := operator.equations):
        return False

    def start(h: Term) -> Polynomial:
        return Polynomial.variable(output(h))

    def one_step(c: Scalar, term: Term) -> bool:
        match term:
            case Term(
                _,
                (Term(table.DERIVATIVE, (h,), (_, 1)), other) | (other, Term(table.DERIVATIVE, (h,), (_, 1))),
            ):
                constant = not any(isinstance(v, Term) for v in Polynomial.of(c).used())
                return term.operator is operator and constant and {h, other} == {f, g}
            case Term(table.DERIVATIVE, (Term(table.ARGUMENT, _, (position,)),), (_, 1)):
                return start(argument(1 - position)) == c
        return False

    steps = [summand for term in equations.derivatives.values() for summand in summands(term)]
    return start(f) * start(g) == value_of(equations.output) and all(one_step(*step) for step in steps)


def valuation(term: Term) -> int:
    """The term is 0 on all words that are shorter than this."""
    match term:
        case Term(table.ZERO | table.SUM | table.SCALE):
            return min((valuation(below) for _, below in summands(term)), default=_VALUATION)
        case Term(CoreOperator() as operator):
            if is_graded(operator):
                return sum(map(valuation, term.operands))
            if operator.is_given and len(operator.alphabet) == 1:
                return next((n for n in range(_VALUATION) if operator().term(n)), _VALUATION)
            return int(operator.equations is not None and not value_of(operator.equations.output))
    return 0
