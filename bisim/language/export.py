"""A check of a file, with the lines that it rests on, as a Lean theorem."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from attrs import evolve

from bisim.equations.equation import Equation as Line
from bisim.language.export_terms import TermReader
from bisim.language.problem import Problem
from bisim.language.statements import Assumption, Check, Definition
from bisim.lean import terms
from bisim.lean.series import series_file
from bisim.lean.statement import Commutative, Equation, Lawful, Solvable, Statement
from bisim.lean.terms import NotExportable, Op, Term
from coalg.errors import InputError
from coalg.expressions.tree import Call, Derivative, Name, Node, Output
from coalg.series import Series
from products import Product
from products.expressions import as_derivative

_POWER_SERIES = """\
A power series is given by its partial derivatives at the origin, one for each word of variables.
So δ differentiates, and the shuffle is the product of power series, by Leibniz's rule."""


def lean_of_check(problem: Problem, check: Check, earlier: Sequence[Check] = ()) -> str:
    """The text of a Lean file whose last theorem is the check, which must have been proved."""
    try:
        if problem.mode == "sequences":
            raise NotExportable("it is about sequences")
        return series_file(_Reading(problem, check).statement(), _sides(problem, check))
    except RecursionError:
        raise NotExportable("its expressions nest too deeply") from None


def _sides(problem: Problem, check: Check) -> list[Series]:
    """The series that the engine read, for a comparison with what the Lean file says."""
    if check.variables:
        return []
    reader = problem.reader(check.expressions)
    return [reader.series(reader.evaluate(tree)) for tree in check.expressions]


def source(line: Line | Check | Assumption) -> str:
    return f"line {line.line}: {(line.text or '').strip()}"


def names_in(trees: Iterable[Node]) -> list[str]:
    return [node.name for tree in trees for node in tree.walk() if isinstance(node, Name | Call)]


def assumptions_of(problem: Problem, read: TermReader) -> tuple[Equation, ...]:
    stated = (s for s in problem.statements if isinstance(s, Assumption))
    return tuple(Equation(read(e.left), read(e.right), source(s)) for s in stated for e in s.equations)


def _subjects(node: Node, order: int = 0) -> Iterator[tuple[int, Name | Call]]:
    """The names in a tree, with the number of derivatives around each."""
    node = as_derivative(node, ())
    if isinstance(node, Name | Call):
        yield order, node
    for child in node.children:
        yield from _subjects(child, order + isinstance(node, Derivative))


class _Reading:
    def __init__(self, problem: Problem, check: Check) -> None:
        self.problem, self.check = problem, check
        self.variables = problem.alphabet.letters if problem.mode == "variables" else ()
        self.definitions = [s for s in problem.statements if isinstance(s, Definition)]
        self.subjects = {s: self._subject(s) for s in self.definitions}
        names = {p: terms.name(p, True) for p in problem.parameters}
        names |= {
            f: terms.name(f)
            for f in (*self.variables, *(s.name for s in self.subjects.values()), *check.variables)
        }
        arities = {f.name: len(f.children) for f in self.subjects.values() if self._bound(f)}
        self.read = TermReader(problem.alphabet, self._product(), names, arities, self.variables)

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

    def _equation(self, line: Line, bound: Sequence[str] = (), let: bool = False) -> Equation:
        read, names = self.read, self.read.names
        read.names = names | {f: terms.name(f) for f in bound}
        try:
            left, right = read(line.left), read(line.right)
        finally:
            read.names = names
        if let and right.scalar and left.op is Op.NAME:
            left = names[left.detail] = terms.name(left.detail, True)
        if left.scalar != right.scalar:
            left, right = read.series(left), read.series(right)
        return Equation(left, right, source(line), tuple(map(terms.name, bound)), let=let)

    def statement(self) -> Statement:
        problem, check, read = self.problem, self.check, self.read
        needed = self._needed()
        # A let may turn out to be a number, which the other lines need to know.
        found = {
            s: self._equation(s.equation, self._bound(self.subjects[s]), bool(s.name))
            for s in sorted(needed, key=lambda s: not s.name)
        }
        variables = [x for x in self.variables if x in self.wanted]
        hypotheses = [Equation(terms.name(x), terms.word([x]), let=True) for x in variables]
        hypotheses += [found[s] for s in needed]
        hypotheses += [
            evolve(self._equation(h.equation), comment="", unequal=h.unequal) for h in check.hypotheses
        ]
        unknowns = dict.fromkeys((*variables, *(self.subjects[s].name for s in needed), *check.variables))
        product = read.product() if self._product() else None
        assumptions = assumptions_of(problem, read)
        statement = Statement(
            problem.alphabet.letters,
            product,
            tuple(problem.parameters),
            {f: read.arities.get(f, 0) for f in unknowns},
            tuple(hypotheses),
            self._conclusion(list(unknowns)),
            source(check),
            assumptions,
            (problem.domain and problem.domain.modulus) or 0,
            _POWER_SERIES * bool(self.variables),
        )
        return statement.without_lets() if isinstance(statement.conclusion, Solvable) else statement

    def _conclusion(self, unknowns: Sequence[str]) -> Equation | Commutative | Solvable | Lawful:
        sides: list[Term] = [self.read.series(self.read(tree)) for tree in self.check.expressions]
        if self.check.kind == "solvable" and not self.variables:
            lets = {s.name for s in self.definitions}
            return Commutative(
                tuple(terms.name(f) for f in unknowns if f not in lets and f not in self.read.arities)
            )
        if self.check.kind == "equal":
            return Equation(sides[0], sides[1])
        return {"commutative": Commutative(tuple(sides)), "solvable": Solvable(), "laws": Lawful()}[
            self.check.kind
        ]
