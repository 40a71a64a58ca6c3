"""A check about series, or about power series, as a Lean statement."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from attrs import evolve
from products.expressions import as_derivative

from bisim.equations.equation import Equation as Line
from bisim.language.export.terms import TermReader
from bisim.language.problem import Problem
from bisim.language.statements import Assumption, Check, Definition
from bisim.language.trees import Bound, renamed
from bisim.lean import fragment
from bisim.lean.fragment import is_name, parameter
from bisim.lean.statement import Commutative, Lawful, LeanEquation, LeanStatement, Solvable
from bisim.lean.translation import Translation
from coalg.errors import InputError, NotExportable
from coalg.expressions.tree import Call, Derivative, Name, Node, Output
from coalg.terms import Sort, Term
from products import Product

_POWER_SERIES = """\
A power series is given by its partial derivatives at the origin, one for each word of variables.
So δ differentiates, and the shuffle is the product of power series, by Leibniz's rule."""


def statement_of(problem: Problem, check: Check, translation: Translation) -> LeanStatement:
    return _Reading(problem, check, translation).statement()


def source(line: Line | Check | Assumption) -> str:
    return f"line {line.line}: {(line.text or '').strip()}"


def names_in(trees: Iterable[Node]) -> list[str]:
    return [node.name for tree in trees for node in tree.walk() if isinstance(node, Name | Call)]


def assumptions_of(problem: Problem, read: TermReader) -> tuple[LeanEquation, ...]:
    stated = (s for s in problem.statements if isinstance(s, Assumption))
    return tuple(LeanEquation(read(e.left), read(e.right), source(s)) for s in stated for e in s.equations)


def _subjects(node: Node, order: int = 0) -> Iterator[tuple[int, Name | Call]]:
    """The names in a tree, with the number of derivatives around each."""
    node = as_derivative(node, ())
    if isinstance(node, Name | Call):
        yield order, node
    for child in node.children:
        yield from _subjects(child, order + isinstance(node, Derivative))


class _Reading:
    def __init__(self, problem: Problem, check: Check, translation: Translation) -> None:
        self.problem, self.translation = problem, translation
        self.variables = problem.alphabet.letters if problem.mode == "variables" else ()
        stated = [s for s in problem.statements if isinstance(s, Definition)]
        found = names_in(side for s in stated for side in (s.equation.left, s.equation.right))
        self.taken = {*problem.parameters, *(name for name in found if not isinstance(name, Bound))}
        self.definitions = [evolve(s, equation=self._unbound(s.equation)) for s in stated]
        self.check = check = evolve(
            check,
            expressions=tuple(map(self._plain, check.expressions)),
            variables={self._free(name): offset for name, offset in check.variables.items()},
            hypotheses=tuple(evolve(h, equation=self._unbound(h.equation)) for h in check.hypotheses),
        )
        self.subjects = {s: self._subject(s) for s in self.definitions}
        names = {p: parameter(p) for p in problem.parameters}
        names |= {
            f: self._name(f)
            for f in (*self.variables, *(s.name for s in self.subjects.values()), *check.variables)
        }
        arities = {
            f.name: translation.symbol((f.name, "operation"), f.name, [Sort.SERIES] * len(f.children))
            for f in self.subjects.values()
            if self._bound(f)
        }
        self.read = TermReader(translation, self._product(), names, arities, self.variables)

    def _name(self, text: str, sort: Sort = Sort.SERIES) -> Term:
        return self.translation.symbol((text[:], sort), text[:], sort=sort).of()

    def _argument(self, text: str) -> Term:
        return self.translation.symbol((text[:], "argument"), text[:]).of()

    def _free(self, name: str) -> str:
        """For a variable or an argument. It gets a prime if the file has a series of that name."""
        return name[:] + "′" * (name[:] in self.taken)

    def _plain(self, tree: Node) -> Node:
        return renamed(tree, {name: self._free(name) for name in names_in([tree]) if isinstance(name, Bound)})

    def _unbound(self, line: Line) -> Line:
        return evolve(line, left=self._plain(line.left), right=self._plain(line.right))

    def _product(self) -> Product | None:
        try:
            return self.problem.product()
        except InputError:
            return None

    def _subject(self, definition: Definition) -> Name | Call:
        """What a line defines: the name on its left, or else the one with the highest derivative."""
        left = definition.equation.left
        while isinstance(left := as_derivative(left, ()), Derivative | Output):
            left = left.children[0]
        if isinstance(left, Name | Call) and (
            definition.name or not self.variables or isinstance(left, Call)
        ):
            return left
        taken = (*self.problem.parameters, *self.variables, *(s.name for s in self.definitions))
        sides = (definition.equation.left, definition.equation.right)
        found = [(k, node) for side in sides for k, node in _subjects(side) if node.name not in taken]
        if not found:
            raise NotExportable(f"line {definition.line} defines no series")
        return max(found, key=lambda pair: pair[0])[1]

    def _bound(self, subject: Node) -> list[str]:
        """The arguments of an operation."""
        arguments = [node.name for node in subject.children if isinstance(node, Name)]
        return [] if self.variables or arguments in (["ε"], ["epsilon"], ["eps"]) else arguments

    def _needed(self) -> list[Definition]:
        check = self.check
        trees = [
            *check.expressions,
            *(side for h in check.hypotheses for side in (h.equation.left, h.equation.right)),
        ]
        wanted = set(names_in(trees)) - set(check.variables)
        if check.kind == "solvable":
            wanted = {f.name for s, f in self.subjects.items() if not s.name}
        size = -1
        while size < (size := len(wanted)):
            for s, f in self.subjects.items():
                if f.name in wanted:
                    wanted |= set(names_in((s.equation.left, s.equation.right))) - set(self._bound(f))
        self.wanted = wanted
        return [s for s, f in self.subjects.items() if f.name in wanted]

    def _equation(self, line: Line, bound: Sequence[str] = (), let: bool = False) -> LeanEquation:
        read, names = self.read, self.read.names
        read.names = names | {f: self._argument(f) for f in bound}
        try:
            left, right = read(line.left), read(line.right)
        finally:
            read.names = names
        if let and not right.is_series and is_name(left):
            left = names[left.operator.name] = self._name(left.operator.name, Sort.NUMBER)
        if left.is_series != right.is_series:
            left, right = read.series(left), read.series(right)
        return LeanEquation(left, right, source(line), tuple(map(self._argument, bound)), let=let)

    def statement(self) -> LeanStatement:
        problem, check, read = self.problem, self.check, self.read
        needed = self._needed()
        # A let may turn out to be a number, which the other lines need to know.
        found = {
            s: self._equation(s.equation, self._bound(self.subjects[s]), bool(s.name))
            for s in sorted(needed, key=lambda s: not s.name)
        }
        variables = [x for x in self.variables if x in self.wanted]
        hypotheses = [LeanEquation(self._name(x), fragment.word([x]), let=True) for x in variables]
        hypotheses += [found[s] for s in needed]
        hypotheses += [
            evolve(self._equation(h.equation), comment="", unequal=h.unequal) for h in check.hypotheses
        ]
        unknowns = dict.fromkeys((*variables, *(self.subjects[s].name for s in needed), *check.variables))
        product = read.product() if self._product() else None
        assumptions, conclusion = assumptions_of(problem, read), self._conclusion(list(unknowns))
        stated = (
            conclusion.sides if isinstance(conclusion, LeanEquation) else getattr(conclusion, "series", ())
        )
        built_in = self.translation.definitions((*(t for e in hypotheses for t in e.sides), *stated))
        statement = LeanStatement(
            problem.alphabet.letters,
            product,
            tuple(problem.parameters),
            (*built_in, *(read.arities.get(f) or read.names[f].operator for f in unknowns)),
            (*(e for equations in built_in.values() for e in equations), *hypotheses),
            conclusion,
            source(check),
            assumptions,
            (problem.domain and problem.domain.modulus) or 0,
            _POWER_SERIES * bool(self.variables),
            tuple(self._name(f).operator for f in check.variables),
        )
        return statement.without_lets() if isinstance(statement.conclusion, Solvable) else statement

    def _conclusion(self, unknowns: Sequence[str]) -> LeanEquation | Commutative | Solvable | Lawful:
        sides = [self.read(tree) for tree in self.check.expressions]
        numbers = not self._product() and len(sides) == 2 and all(not t.is_series for t in sides)
        sides = [fragment.times(t, fragment.word(())) if numbers else self.read.series(t) for t in sides]
        if self.check.kind == "solvable" and not self.variables:
            lets = {s.name for s in self.definitions}
            return Commutative(
                tuple(self._name(f) for f in unknowns if f not in lets and f not in self.read.arities)
            )
        if self.check.kind == "equal":
            return LeanEquation(sides[0], sides[1])
        if self.check.kind == "commutative":
            return Commutative(tuple(sides))
        return Solvable() if self.check.kind == "solvable" else Lawful()
