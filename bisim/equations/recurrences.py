"""Systems of polynomial recurrences. A shift is a Hadamard derivative."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from collections.abc import Sequence as Items
from itertools import count
from typing import Any, NamedTuple

from bisim.equations.equation import Equation, SideReader, equations_in, is_initial, solved_for
from bisim.equations.sequences import Sequence, affine, at, require_forward
from bisim.equations.system import Equations
from coalg.alphabet import Alphabet
from coalg.display import TEXT, Notation
from coalg.errors import InputError
from coalg.expressions import names_in
from coalg.expressions.tree import Call, Node
from coalg.polynomials import Polynomial
from coalg.scalars import Scalar
from products import Automaton, hadamard, lift
from products.automata.automaton import PolynomialReader
from products.expressions import SeriesReader

MAX_LOOKAHEAD = 100  # How far beyond a sequence's order another equation may refer to it.


class _Term(NamedTuple):
    name: str
    shifts: tuple[int, ...]

    def written(self, indices: Items[str], notation: Notation = TEXT) -> str:
        pairs = zip(map(notation.name, indices), self.shifts, strict=True)
        return f"{notation.name(self.name)}({', '.join(f'{n}{k:+}' if k else n for n, k in pairs)})"


def _arguments(node: Call, indices: Items[str]) -> list[Any]:
    if len(node.children) != len(indices):
        raise InputError(f"{node.name} takes the arguments ({', '.join(indices)})", node.offset)
    return [affine(PolynomialReader({}, indices).evaluate(child), indices) for child in node.children]


class _ClaimReader(SeriesReader):
    """In a claim, f(2*n + 1, 0) and the like are allowed."""

    takes_arguments = True

    def applied(self, node: Call) -> Any:
        arguments = _arguments(node, self.alphabet.letters)
        require_forward(arguments)
        f = self.series(self.names[node.name])
        return self._made(lambda: at(lift(f, hadamard), arguments, self.alphabet))


class Recurrences(Equations[Sequence]):
    """Each sequence has an initial value and, for each index, its next term as a polynomial.

    >>> system = Recurrences("n, m", ["f(0, 0) = 1", "f(n+1, m) = (n + 1)*f", "f(n, m+1) = (m + 1)*f"])
    >>> system.solvable().status, system["f"][4, 3]
    ('proved', 144)
    """

    solution, reader = Sequence, _ClaimReader

    def __init__(
        self,
        indices: Any,
        equations: Any,
        parameters: Iterable[Any] = (),
        *,
        lets: Mapping[str, Equation] | None = None,
    ) -> None:
        reading = _Reading(Alphabet.of(names_in(indices)).letters, names_in(parameters), lets or {})
        self.automaton = reading.automaton(list(equations_in(equations)))
        self.unknowns = tuple(reading.unknowns)
        self._initial = {term: value for term, (value, _) in reading.initial.items()}
        self._steps = {reading.lead(*key): p for key, (p, _) in reading.steps.items()}

    def lines(self, notation: Notation) -> Iterator[str]:
        def written(v: object) -> str:
            return v.written(self.indices, notation) if isinstance(v, _Term) else notation.name(v)

        for term, value in self._initial.items():
            yield f"{notation.name(term.name)}({', '.join(map(str, term.shifts))}) = {notation.scalar(value)}"
        for lead, p in self._steps.items():
            terms = ((c, notation.monomial(monomial, written)) for monomial, c in p.terms())
            yield f"{written(lead)} = {notation.sum(terms)}"


class _Reading(SideReader):
    def __init__(
        self, indices: Items[str], parameters: Collection[str], lets: Mapping[str, Equation]
    ) -> None:
        super().__init__(indices, parameters, lets)
        self.origin = (0,) * len(indices)
        self.initial: dict[_Term, tuple[Scalar, Equation]] = {}
        self.steps: dict[tuple[str, str], tuple[Polynomial, Equation]] = {}
        self.orders: dict[str, int] = {}
        self.values: dict[_Term, Polynomial] = {}  # Terms, as polynomials in the generators.
        self._open: list[_Term] = []

    def name(self, name: str) -> Any:
        return Polynomial.variable(_Term(name, self.origin)) if name in self.unknowns else super().name(name)

    def atom(self, node: Node) -> Any:
        if not isinstance(node, Call):
            return super().atom(node)
        name, arguments = self.require_unknown(node), _arguments(node, self.indices)
        if any(slopes != {index: 1} for index, (slopes, _) in zip(self.indices, arguments, strict=True)):
            raise InputError(
                f"in a recurrence, the arguments of {name} are {', '.join(self.indices)} plus whole numbers"
            )
        return Polynomial.variable(_Term(name, tuple(k for _, k in arguments)))

    def spelt(self, term: _Term) -> str:
        return term.written(self.indices)

    def lead(self, name: str, index: str) -> _Term:
        """The term that the recurrence of a sequence in an index gives."""
        return _Term(name, tuple(self.orders.get(name, 1) * (n == index) for n in self.indices))

    def automaton(self, equations: Items[Equation]) -> Automaton:
        for equation in equations:
            with equation.place():
                if isinstance(equation.left, Call):
                    self.introduce(equation.left.name, equation)
        for equation in equations:
            with equation.place():
                (self._read_initial if is_initial(equation) else self._read_step)(equation)
        outputs = self._generators()
        derivatives = {
            index: {n: Polynomial.variable(n) + int(n == index) for n in self.indices}
            | {name: self._next(term, index) for name, term in outputs.items()}
            for index in self.indices
        }
        values = {name: self.initial[term][0] for name, term in outputs.items()} | dict.fromkeys(
            self.indices, 0
        )
        return Automaton(hadamard, values, derivatives, self.parameters)

    def _read_initial(self, equation: Equation) -> None:
        assert isinstance(equation.left, Call)
        term = _Term(equation.left.name, tuple(k for _, k in _arguments(equation.left, self.indices)))
        if term in self.initial:
            raise InputError("this initial value is given twice")
        self.initial[term] = self.output(equation), equation

    def _read_step(self, equation: Equation) -> None:
        left, right = (self.side(tree, equation) for tree in (equation.left, equation.right))
        terms = [v for v in (left - right).used() if isinstance(v, _Term)]
        candidates = [v for v in left.used() if v in terms] or terms
        if not candidates:
            raise InputError("this equation determines no term of a sequence")
        lead = max(candidates, key=lambda term: sum(term.shifts))
        if rivals := [t for t in candidates if t != lead and sum(t.shifts) == sum(lead.shifts)]:
            raise InputError(
                f"one equation has two leading terms, {self.spelt(lead)} and {self.spelt(rivals[0])}"
            )
        value = solved_for(lead, left - right, self.spelt(lead))
        # An equation that looks back, as f(n) = f(n-1) does, is shifted until it does not.
        lift_by = tuple(max(0, -min(t.shifts[i] for t in terms)) for i in range(len(self.indices)))
        value, step = self._shifted(value, lift_by), _moved(lead, lift_by).shifts
        if len(self.indices) > 1 and (
            sum(step) != 1 or any(any(t.shifts) for t in value.used() if isinstance(t, _Term))
        ):
            raise InputError(
                "with several indices, an equation gives one step in one index, "
                "as a polynomial in unshifted terms"
            )
        if not any(step):
            raise InputError(
                f"a recurrence gives a later term, such as {lead.name}({self.indices[0]}+1); "
                "to name an expression, use let"
            )
        index = self.indices[step.index(max(step))]
        if (lead.name, index) in self.steps:
            raise InputError(f"the recurrence of {lead.name} in {index} is given twice")
        self.steps[lead.name, index], self.orders[lead.name] = (value, equation), max(step)

    def _shifted(self, p: Polynomial, by: Items[int]) -> Polynomial:
        moved = p.renamed({v: _moved(v, by) for v in p.used() if isinstance(v, _Term)})
        return moved.substitute(
            {n: Polynomial.variable(n) + k for n, k in zip(self.indices, by, strict=True)}
        )

    def _generators(self) -> dict[str, _Term]:
        """A sequence of order k takes k generators: itself, and its shifts."""
        generators: dict[str, _Term] = {}
        taken = {*self.unknowns, *self.indices, *self.parameters}
        for name, equation in self.unknowns.items():
            with equation.place():
                for index in self.indices:
                    if (name, index) not in self.steps:
                        step = self.lead(name, index)
                        raise InputError(f"{name} has no recurrence in {index}: add {self.spelt(step)} = ...")
                for k in range(self.orders[name]):
                    term = _Term(name, (k, *self.origin[1:]))
                    if term not in self.initial:
                        raise InputError(f"{name}({', '.join(map(str, term.shifts))}) has no initial value")
                    label = (
                        next(n for j in count(1) if (n := f"{name}{'_' * j}plus{k}") not in taken)
                        if k
                        else name
                    )
                    taken.add(label)
                    generators[label], self.values[term] = term, Polynomial.variable(label)
        for term, (_, equation) in self.initial.items():
            if term not in self.values:
                with equation.place():
                    raise InputError(
                        f"this is no initial value: {term.name} begins at 0, and its recurrence gives this"
                    )
        return generators

    def _next(self, term: _Term, index: str) -> Polynomial:
        step, equation = self.steps[term.name, index]
        with equation.place():
            return self._resolved(step) if len(self.indices) > 1 else self._value(_moved(term, (1,)))

    def _resolved(self, p: Polynomial) -> Polynomial:
        return p.substitute({v: self._value(v) for v in p.used() if isinstance(v, _Term)})

    def _value(self, term: _Term) -> Polynomial:
        """In one index, a term beyond the generators is given by its own recurrence."""
        if term not in self.values:
            ahead = term.shifts[0] - self.orders[term.name]
            if any(other.name == term.name and other.shifts <= term.shifts for other in self._open):
                raise InputError(
                    f"the recurrences are circular: {self.spelt(self._open[0])} needs {self.spelt(term)}"
                )
            if max(ahead, len(self._open)) > MAX_LOOKAHEAD:
                raise InputError(
                    f"{self.spelt(term)} looks ahead by more than the limit of {MAX_LOOKAHEAD} steps"
                )
            self._open.append(term)
            self.values[term] = self._resolved(
                self._shifted(self.steps[term.name, self.indices[0]][0], (ahead,))
            )
            self._open.pop()
        return self.values[term]


def _moved(term: _Term, by: Items[int]) -> _Term:
    return _Term(term.name, tuple(k + step for k, step in zip(term.shifts, by, strict=True)))
