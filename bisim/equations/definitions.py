"""Solving the equations that give series and operations by their outputs and derivatives."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import islice

from bisim.equations.first_order import FirstOrder
from bisim.equations.headings import Behaviour, Headings
from bisim.reading.equation import Equality
from bisim.reading.opening import Opening
from bisim.reading.polynomials import Polynomials, is_polynomial
from bisim.reading.reading import Reading
from bisim.reading.roots import degree_of_root, radicand
from bisim.reading.symbols import Defined, defined_in
from bisim.theories.laws.library import Library
from bisim.theories.laws.lookahead import Lookahead, signature, unproductive
from coalg.errors import InputError, NotProductive
from coalg.graphs import breadth_first, components
from coalg.linear import rational
from coalg.operations.arbitrary import Variable
from coalg.operations.operation import Evaluation, Operation
from coalg.series import Series
from coalg.terms import Equations, Operator, Term, argument, derived, output, subterms, table
from products.calculus import fixed_points

TRIED_WORDS = 40  # Of a definition that is not shown to be productive, in search of a term that is missing.


class Definitions:
    """The series with polynomial equations form an automaton. Other series, and operations, are lazy."""

    def __init__(self, reading: Reading, equalities: Sequence[Equality]) -> None:
        self.reading, self.setting, self.alphabet = reading, reading.setting, reading.setting.alphabet
        self.headings = Headings(equalities, self.alphabet)
        behaviours = self.headings.behaviours
        self.uses: dict[Operator, list[Defined]] = {
            symbol: [used for used in defined_in(e.right for e in b.equations) if used in behaviours]
            for symbol, b in behaviours.items()
        }
        groups = [[behaviours[symbol] for symbol in group] for group in components(self.uses)]
        self._require_recursion(groups)
        self.lazy: dict[Operator, Behaviour] = {}
        for group in groups:
            needs_lazy = any(used in self.lazy for b in group for used in self.uses[b.symbol])
            if needs_lazy or not all(map(self._is_polynomial, group)):
                self.lazy |= {behaviour.symbol: behaviour for behaviour in group}
        plain = [behaviour for symbol, behaviour in behaviours.items() if symbol not in self.lazy]
        self.automaton = FirstOrder(reading, plain, self.headings.others).automaton()
        for behaviour in plain:
            reading.meanings.series[behaviour.symbol] = partial(self._generator, behaviour.symbol.name)
        self._doubtful: set[Operator] = set()  # Neither shown to be productive, nor shown not to be.
        self._library = Library(self.alphabet)
        for group in groups:
            if group[0].symbol in self.lazy:
                self._solve(sorted(group, key=lambda behaviour: behaviour.symbol.first.line or 0))

    def doubt(self, terms: Iterable[Term]) -> str | None:
        """Why nothing can be proved of the terms, if they use a definition that may not be productive."""
        used = defined_in(terms) if self._doubtful else []
        for symbol in breadth_first(used, lambda symbol: self.uses.get(symbol, ())):
            if symbol in self._doubtful:
                line = self.headings.behaviours[symbol].step.written.line
                place = f", on line {line}," if line else ""
                return f"the definition of {symbol}{place} is not shown to be productive"
        return None

    def _generator(self, name: str) -> Series:
        """Under a product that has no automata, it is a rational series."""
        return self.automaton[name] if self.setting.has_automata else rational(self.automaton[name])

    def _is_polynomial(self, behaviour: Behaviour) -> bool:
        if behaviour.symbol.arity or behaviour.is_direct:
            return False
        return is_polynomial([equality.right for equality in behaviour.equations], self.reading.interpreter())

    def _require_recursion(self, groups: Sequence[Sequence[Behaviour]]) -> None:
        """An equation such as h = f + g is a slip for a let, unless it is part of a recursive system."""
        direct = [behaviour for behaviour in self.headings.behaviours.values() if behaviour.is_direct]
        cyclic = {b for group in groups for b in group if len(group) > 1 or b.symbol in self.uses[b.symbol]}
        if direct and cyclic.isdisjoint(direct):
            with direct[0].step.place():
                raise InputError(f"to name an expression, write: let {direct[0].symbol} = ...")

    def _solve(self, members: Sequence[Behaviour]) -> None:
        """The calculus presents the solutions of equations such as c = 1 + "x"*c^2 finitely."""
        if self.setting.declared_product is None or not all(member.is_direct for member in members):
            return self._define(members)
        try:
            with members[0].step.place():
                self._fix(members)
        except NotProductive:  # The equations use outputs of their own unknowns.
            self._define(members)
        except InputError as error:
            try:
                self._define(members)
            except InputError:
                raise error from None

    def _fix(self, members: Sequence[Behaviour]) -> None:
        symbols, interpreter = [member.symbol for member in members], self.reading.interpreter()

        def sides(unknowns: Sequence[Series]) -> Iterator[Series]:
            interpreter.bind(dict(zip(symbols, unknowns, strict=True)))
            return (interpreter.series(member.step.right) for member in members)

        number = Polynomials(interpreter).number
        given = {
            i: number(start.right) for i, member in enumerate(members) for start in member.outputs.values()
        }
        names = [symbol.name for symbol in symbols]
        solutions = fixed_points(self.alphabet, len(names), sides, given, names, self.setting.product)
        for symbol, f in zip(symbols, solutions, strict=True):
            self.reading.meanings.series[symbol] = f.plain
        if self.setting.domain:  # A root of an unknown can only be checked now.
            for member in members:
                self.reading.interpreter().series(member.step.right)

    def _define(self, members: Sequence[Behaviour]) -> None:
        """Make lazy series and operations, which may depend on each other, from their equations."""
        for member in members:
            self.headings.require_complete(member)
        equations: dict[Behaviour, Equations] = {}
        operations = {
            member: Operation(
                member.symbol.name,
                self.alphabet,
                [symbol.name for symbol in member.symbol.arguments],
                partial(equations.__getitem__, member),
            )
            for member in members
        }
        open_ones: dict[Operator, Term | Operation] = {
            m.symbol: operation for m, operation in operations.items()
        }
        open_ones |= {symbol: argument(i) for m in members for i, symbol in enumerate(m.symbol.arguments)}
        opening = Opening(self.reading.interpreter(), open_ones)
        equations |= {member: self._equations(member, opening) for member in members}
        for member in members:
            self._try_one_step(member, equations[member])
        self._require_productive(operations)
        self.reading.meanings.series |= {member.symbol: operation for member, operation in operations.items()}

    def _equations(self, behaviour: Behaviour, opening: Opening) -> Equations:
        terms = {}
        for word, equality in behaviour.derivatives.items():
            with equality.place():
                terms[word] = opening(self.setting.series(equality.right))
        match terms.get(()):
            case None:
                if (start := behaviour.outputs[()].right).is_series:
                    with start.located():
                        raise InputError(
                            "an output is a number: a polynomial in parameters, and in outputs such as f(0)"
                        )
                with behaviour.outputs[()].place():
                    return Equations(opening(start), {letter: term for (letter,), term in terms.items()})
            case Term(table.CONS, (head, tail)):
                return Equations(head, dict.fromkeys(self.alphabet, tail))
        return Equations(output(terms[()]), {a: derived(terms[()], [a]) for a in self.alphabet})

    def _try_one_step(self, behaviour: Behaviour, equations: Equations) -> None:
        """On arbitrary arguments, so that a function such as exp refuses one whose output is not known."""
        arguments = [Variable(symbol.name, self.alphabet).series for symbol in behaviour.symbol.arguments]
        values = Evaluation(self.alphabet, arguments)
        with _refusing(behaviour, behaviour.outputs.get(())):
            values.number(equations.output)
        for letter, term in equations.derivatives.items():
            with _refusing(behaviour, behaviour.derivatives.get((letter,))):
                values.series(term)
                for part in subterms([term, equations.output]) if self.setting.domain else ():
                    if (degree := degree_of_root(part.operator, part.details)) > 1:
                        radicand(values.series(part.operands[0]), degree, self.setting.domain)

    def _require_productive(self, operations: Mapping[Behaviour, Operation]) -> None:
        operators = {member: self._library.operator(f, (), f.arity) for member, f in operations.items()}
        with _refusing(next(iter(operations)), None):
            groups = signature(operators.values())
            doubtful = unproductive(groups, Lookahead(groups))
        for member, operation in operations.items():
            if operators[member] not in doubtful:
                continue
            self._doubtful.add(member.symbol)
            samples = [
                Series.unfold(self.alphabet, i + 2, lambda n: n % 7 + 1, lambda n, _: n + 1)
                for i in range(operation.arity)
            ]
            for word in islice(self.alphabet.words(TRIED_WORDS), TRIED_WORDS):
                with _refusing(member, member.derivatives.get(word[:1])):
                    operation(*samples).exact(word)


@contextmanager
def _refusing(behaviour: Behaviour, equality: Equality | None) -> Iterator[None]:
    with (equality or behaviour.step).place():
        try:
            yield
        except NotProductive:
            raise InputError(
                f"the definition of {behaviour.symbol} is not productive: a term depends on "
                "itself, or on a later one"
            ) from None
        except RecursionError:
            raise InputError(
                f"the definition of {behaviour.symbol} is not shown to be productive, "
                "and its first terms nest deeper than Python's recursion limit"
            ) from None
