"""A check about sequences as a Lean statement, in functions on the natural numbers."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from flint import fmpq

from bisim.equations import Recurrences
from bisim.equations.equation import Equation as Line
from bisim.equations.formula_reader import FOLDS
from bisim.language.export.series import assumptions_of, source
from bisim.language.export.terms import TermReader, whole
from bisim.language.problem import Problem
from bisim.language.statements import Check
from bisim.lean import fragment
from bisim.lean.fragment import AffineIndex, affine, difference, is_application, parameter, raised, times
from bisim.lean.script import Script
from bisim.lean.statement import LeanEquation, LeanStatement, Solvable
from bisim.lean.translation import Translation
from bisim.lean.unfolding import at
from bisim.lean.writer import LeanWriter
from coalg.errors import NotExportable
from coalg.expressions.tree import Call, Name, Node
from coalg.terms import Operator, Sort, Term, subterms, table


def statement_of(problem: Problem, check: Check) -> LeanStatement:
    if check.kind not in ("equal", "solvable"):
        raise NotExportable("about sequences, only equations and solvability are exported")
    assert isinstance(problem.system, Recurrences)
    read, reading = _Reader(problem, problem.system), problem.system.reading
    conclusion = read.equation(*map(read, check.expressions)) if check.expressions else Solvable()
    names = _sequences([conclusion]) if isinstance(conclusion, LeanEquation) else list(reading.sources)
    equations: list[LeanEquation] = []
    if not names and not check.expressions:
        raise NotExportable("the file has no equations")
    for name in names:
        own, found = reading.sources[name], []
        for index, (_, line) in reading.initial[own].items():
            if min(index) < 0:
                raise NotExportable(f"{name} has a term at a negative index")
            found.append(LeanEquation(left := read(line.left), read(line.right), source(line), head=left))
        for solved in reading.solved[own]:
            if any(max(slopes.values()) > 1 for slopes, _ in solved.places):
                raise NotExportable(f"{name} is defined on the digits of its index")
            places = [
                AffineIndex(read.index(n.name), 1, k)
                for n, (_, k) in zip(own.indices, solved.places, strict=True)
            ]
            found.append(read.step(solved.equation, name, places, list(reading.initial[own])))
        names += [other for other in _sequences(found) if other not in names]
        equations += found
    return LeanStatement(
        problem.alphabet.letters,
        None,
        tuple(problem.parameters),
        tuple(map(read.sequence, names)),
        tuple(equations),
        conclusion,
        source(check),
        assumptions_of(problem, read),
        (problem.domain and problem.domain.modulus) or 0,
        indices=tuple(map(read.index, problem.alphabet.letters)),
    )


def _sequences(equations: Sequence[LeanEquation]) -> list[str]:
    return list(
        dict.fromkeys(t.operator.name for e in equations for t in subterms(e.sides) if is_application(t))
    )


def _cast(index: AffineIndex) -> Term:
    return fragment.CAST.of(index.term)


def _indices(term: Term) -> set[Operator | None]:
    """Those that no sum or product binds."""
    if term.operator is fragment.FOLD:
        return _indices(term.operands[1])
    own = {affine(term).variable} - {None} if term.operator is fragment.NATURAL else set()
    return own.union(*map(_indices, term.operands))


class _Reader(TermReader):
    """A let is replaced by what it stands for."""

    def __init__(self, problem: Problem, system: Recurrences) -> None:
        self.translation = Translation(problem.alphabet)
        names = {p: parameter(p) for p in problem.parameters}
        names |= {n: _cast(AffineIndex(self.index(n))) for n in problem.indices}
        super().__init__(self.translation, None, names, {})
        self.problem, self.sources = problem, system.sources

    def index(self, name: str) -> Operator:
        return self.translation.symbol(name[:], name[:], sort=Sort.INDEX)

    def sequence(self, name: str) -> Operator:
        return self.translation.symbol(
            (name,), name, [Sort.INDEX] * len(self.sources[name].indices), Sort.NUMBER
        )

    def equation(self, left: Term, right: Term) -> LeanEquation:
        """It is stated from the first indices at which all its terms exist."""
        least: dict[Any, int] = {
            n: 0 for n in map(self.index, self.problem.indices) if n in _indices(difference(left, right))
        }
        for t in (t for t in subterms([left, right]) if is_application(t)):
            for index in (affine(u) for u in t.operands if affine(u).variable in least):
                first = self.sources[t.operator.name].first if len(t.operands) == 1 else 0
                least[index.variable] = max(least[index.variable], -((index.offset - first) // index.factor))
        _require_natural(at(difference(left, right), {n: AffineIndex(None, 0, k) for n, k in least.items()}))
        return LeanEquation(left, right, bound=tuple(n.of() for n in least), least=tuple(least.values()))

    def step(
        self, line: Line, name: str, places: Sequence[AffineIndex], given: Sequence[tuple[int, ...]]
    ) -> LeanEquation:
        """It gives the terms after the initial ones."""
        found = self.equation(self(line.left), self(line.right))
        least = found.least
        if len(places) == 1:
            least = (max(least[0], max(given)[0] + 1 - places[0].offset),)
        head = self.sequence(name).of(*(index.term for index in places))
        return LeanEquation(found.left, found.right, source(line), found.bound, least=least, head=head)

    def __call__(self, node: Node) -> Term:
        if isinstance(node, Name) and node.name not in self.names:
            return self._named(node.name, None)
        return super().__call__(node)

    def _named(self, name: str, given: Sequence[AffineIndex] | None) -> Term:
        if name in self.sources:
            own = [AffineIndex(self.index(n.name), 1, 0) for n in self.sources[name].indices]
            return self.sequence(name).of(*(index.term for index in given or own))
        values = dict(zip(map(self.index, self.problem.indices), given or (), strict=False))
        return at(self(self.problem.lets[name].right), values)

    def _index(self, tree: Node) -> AffineIndex:
        script = Script(LeanWriter({}, {}, str))
        monomials = dict(script.polynomial(self(tree)).terms())
        offset, slopes = monomials.pop((), fmpq(0)), list(monomials.items())
        match slopes:
            case [] if offset.q == 1:
                return AffineIndex(None, 0, int(offset.p))
            case [(((Term(fragment.CAST, (x,)), 1),), c)] if c > 0 and c.q == offset.q == 1:
                return AffineIndex(
                    affine(x).variable,
                    int(c.p) * affine(x).factor,
                    int(c.p) * affine(x).offset + int(offset.p),
                )
        raise NotExportable("an argument or an exponent is not a multiple of one index plus a number")

    def _power(self, tree: Node, exponent: Node) -> Term:
        if whole(exponent) is not None:
            return super()._power(tree, exponent)
        base, index = self(tree), self._index(exponent)
        if _indices(base):
            raise NotExportable("an index occurs in both the base and the exponent of a power")
        missing = max(0, -index.offset)
        power = table.RAISED.of(base, (index + missing).term)
        return times(power, table.RECIPROCAL.of(raised(base, missing))) if missing else power

    def _call(self, node: Call) -> Term:
        function = node.function.lower()
        if node.name in self.sources or node.name in self.problem.lets:
            return self._named(node.name, list(map(self._index, node.children)))
        if function == "factorial":
            return fragment.FACTORIAL.of(self._index(node.children[0]).term)
        if function not in FOLDS:
            raise NotExportable(f"the function {function} has no definition there")
        body, bound, low, high = node.children
        assert isinstance(bound, Name)
        k, outer = self.index(bound.name[:] + "′" * (bound.name[:] in self.names)), self.names
        limits = self._index(low), self._index(high) + 1
        self.names = outer | {bound.name: _cast(AffineIndex(k, 1, 0))}
        try:
            term = self(body)
        finally:
            self.names = outer
        if limits[0].factor or _indices(term) - {k}:
            raise NotExportable("the terms or the start of a sum or a product depend on an outer index")
        return fragment.FOLD.of(limits[0].term, limits[1].term, term, details=(function[:4], k))


def _require_natural(term: Term) -> None:
    """Of a term at its first indices. Lean's subtraction of natural numbers stops at 0."""
    arguments = term.operands
    if term.operator is fragment.FOLD:
        if affine(arguments[1]).offset < affine(arguments[0]).offset:
            raise NotExportable("a sum or a product ends before it starts")
        arguments = (*arguments[:2], at(arguments[2], {term.details[1]: affine(arguments[0])}))
    if term.operator is fragment.NATURAL and affine(term).offset < 0:
        raise NotExportable("an argument in it can be negative")
    for t in arguments:
        _require_natural(t)
