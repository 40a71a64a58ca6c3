"""A check about sequences as a Lean statement, in functions on the natural numbers."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from bisim.equations import Recurrences
from bisim.equations.equation import Equation as Line
from bisim.equations.formula_reader import FOLDS
from bisim.language.export.series import assumptions_of, source
from bisim.language.export.terms import TermReader, whole
from bisim.language.problem import Problem
from bisim.language.statements import Check
from bisim.lean import terms
from bisim.lean.script import Script
from bisim.lean.statement import Equation, Solvable, Statement
from bisim.lean.terms import Affine, Op, Term
from bisim.lean.unfolding import at
from bisim.lean.writer import Writer
from coalg.errors import NotExportable
from coalg.expressions.tree import Call, Name, Node


def statement_of(problem: Problem, check: Check) -> Statement:
    if check.kind not in ("equal", "solvable"):
        raise NotExportable("about sequences, only equations and solvability are exported")
    assert isinstance(problem.system, Recurrences)
    read, reading = _Reader(problem, problem.system), problem.system.reading
    conclusion = read.equation(*map(read, check.expressions)) if check.expressions else Solvable()
    names = _sequences([conclusion]) if isinstance(conclusion, Equation) else list(reading.sources)
    equations: list[Equation] = []
    if not names and not check.expressions:
        raise NotExportable("the file has no equations")
    for name in names:
        own, found = reading.sources[name], []
        for index, (_, line) in reading.initial[own].items():
            if min(index) < 0:
                raise NotExportable(f"{name} has a term at a negative index")
            found.append(Equation(left := read(line.left), read(line.right), source(line), head=left))
        for solved in reading.solved[own]:
            if any(max(slopes.values()) > 1 for slopes, _ in solved.places):
                raise NotExportable(f"{name} is defined on the digits of its index")
            places = [Affine(n.name, 1, k) for n, (_, k) in zip(own.indices, solved.places, strict=True)]
            found.append(read.step(solved.equation, name, places, list(reading.initial[own])))
        names += [other for other in _sequences(found) if other not in names]
        equations += found
    return Statement(
        problem.alphabet.letters,
        None,
        tuple(problem.parameters),
        {name: len(reading.sources[name].indices) for name in names},
        tuple(equations),
        conclusion,
        source(check),
        assumptions_of(problem, read),
        (problem.domain and problem.domain.modulus) or 0,
    )


def _sequences(equations: Sequence[Equation]) -> list[str]:
    return list(dict.fromkeys(t.detail for e in equations for t in e.walk() if t.op is Op.APPLY))


def _cast(index: Affine) -> Term:
    return Term(Op.CAST, (index.term,), None, True)


def _indices(term: Term) -> set[str]:
    """Those that no sum or product binds."""
    if term.op is Op.FOLD:
        return _indices(term.arguments[1])
    own = {term.detail.variable} - {None} if term.op is Op.INDEX else set()
    return own.union(*map(_indices, term.arguments))


class _Reader(TermReader):
    """A let is replaced by what it stands for."""

    def __init__(self, problem: Problem, system: Recurrences) -> None:
        names = {p: terms.name(p, True) for p in problem.parameters}
        names |= {n: _cast(Affine(n, 1, 0)) for n in problem.indices}
        super().__init__(problem.alphabet, None, names, {})
        self.problem, self.sources = problem, system.sources

    def equation(self, left: Term, right: Term) -> Equation:
        """It is stated from the first indices at which all its terms exist."""
        least = {n: 0 for n in self.problem.indices if n in _indices(left - right)}
        for t in (t for t in (left - right).walk() if t.op is Op.APPLY):
            for index in (u.detail for u in t.arguments if u.detail.variable in least):
                first = self.sources[t.detail].first if len(t.arguments) == 1 else 0
                least[index.variable] = max(least[index.variable], -((index.offset - first) // index.factor))
        _require_natural(at(left - right, {n: Affine(None, 0, k) for n, k in least.items()}))
        return Equation(
            left, right, bound=tuple(terms.name(n, True) for n in least), least=tuple(least.values())
        )

    def step(
        self, line: Line, name: str, places: Sequence[Affine], given: Sequence[tuple[int, ...]]
    ) -> Equation:
        """It gives the terms after the initial ones."""
        found = self.equation(self(line.left), self(line.right))
        least = found.least
        if len(places) == 1:
            least = (max(least[0], max(given)[0] + 1 - places[0].offset),)
        head = Term(Op.APPLY, tuple(index.term for index in places), name, True)
        return Equation(found.left, found.right, source(line), found.bound, least=least, head=head)

    def __call__(self, node: Node) -> Term:
        if isinstance(node, Name) and node.name not in self.names:
            return self._named(node.name, None)
        return super().__call__(node)

    def _named(self, name: str, given: Sequence[Affine] | None) -> Term:
        if name in self.sources:
            own = [Affine(n.name, 1, 0) for n in self.sources[name].indices]
            return Term(Op.APPLY, tuple(index.term for index in given or own), name, True)
        values = dict(zip(self.problem.indices, given or (), strict=False))
        return at(self(self.problem.lets[name].right), values)

    def _index(self, tree: Node) -> Affine:
        script = Script(Writer({}, {}, str))
        monomials = dict(script.polynomial(self(tree)).terms())
        offset, slopes = monomials.pop((), fmpq(0)), list(monomials.items())
        match slopes:
            case [] if offset.q == 1:
                return Affine(None, 0, int(offset.p))
            case [(((Term(op=Op.CAST, arguments=(x,)), 1),), c)] if c > 0 and c.q == offset.q == 1:
                return Affine(
                    x.detail.variable, int(c.p) * x.detail.factor, int(c.p) * x.detail.offset + int(offset.p)
                )
        raise NotExportable("an argument or an exponent is not a multiple of one index plus a number")

    def _power(self, tree: Node, exponent: Node) -> Term:
        if whole(exponent) is not None:
            return super()._power(tree, exponent)
        base, index = self(tree), self._index(exponent)
        if _indices(base):
            raise NotExportable("an index occurs in both the base and the exponent of a power")
        missing = max(0, -index.offset)
        power = Term(Op.EXPONENTIAL, (base, (index + missing).term), None, True)
        return terms.times(power, terms.reciprocal(terms.raised(base, missing))) if missing else power

    def _call(self, node: Call) -> Term:
        function = node.function.lower()
        if node.name in self.sources or node.name in self.problem.lets:
            return self._named(node.name, list(map(self._index, node.children)))
        if function == "factorial":
            return Term(Op.FACTORIAL, (self._index(node.children[0]).term,), None, True)
        if function not in FOLDS:
            raise NotExportable(f"the function {function} has no definition there")
        body, bound, low, high = node.children
        assert isinstance(bound, Name)
        k, outer = bound.name[:] + "′" * (bound.name[:] in self.names), self.names
        limits = self._index(low), self._index(high) + 1
        self.names = outer | {bound.name: _cast(Affine(k, 1, 0))}
        try:
            term = self(body)
        finally:
            self.names = outer
        if limits[0].factor or _indices(term) - {k}:
            raise NotExportable("the terms or the start of a sum or a product depend on an outer index")
        return Term(Op.FOLD, (limits[0].term, limits[1].term, term), (function[:4], k), True)


def _require_natural(term: Term) -> None:
    """Of a term at its first indices. Lean's subtraction of natural numbers stops at 0."""
    arguments = term.arguments
    if term.op is Op.FOLD:
        if arguments[1].detail.offset < arguments[0].detail.offset:
            raise NotExportable("a sum or a product ends before it starts")
        arguments = (*arguments[:2], at(arguments[2], {term.detail[1]: arguments[0].detail}))
    if term.op is Op.INDEX and term.detail.offset < 0:
        raise NotExportable("an argument in it can be negative")
    for t in arguments:
        _require_natural(t)
