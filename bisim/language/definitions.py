"""The generators and operations of a file over an alphabet."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial

from bisim.equations.equation import Equation, lets_needed
from bisim.language.generators import Header, automaton_of
from bisim.language.headings import Defined, Headings
from bisim.language.term_reader import Formal, TermReader
from bisim.language.trees import Bound, names_of
from bisim.theories.laws.library import Library
from bisim.theories.laws.lookahead import Lookahead, signature, unproductive
from coalg.errors import InputError, NotProductive
from coalg.expressions.tree import Chain, Name, Node, Number, Power, Sum
from coalg.graphs import components
from coalg.linear import rational
from coalg.operations.arbitrary import Variable
from coalg.operations.operation import Evaluation, Operation
from coalg.series import Series
from coalg.terms import Equations, Term, argument, derived, output, polynomial_term, table
from products.automata.automaton import PolynomialReader
from products.calculus import fixed_points

TRIED_WORDS = 40  # Of a definition that is not shown to be productive, in search of a term that is missing.


class Definitions:
    def __init__(self, file: Header, equations: Sequence[Equation], lets: Mapping[str, Equation]) -> None:
        self.file, self.lets = file, lets
        self.headings = Headings(equations, file.alphabet, {*file.parameters, *lets})
        defined = self.headings.defined
        self._trees = {name: [e.right for e in d.equations] for name, d in defined.items()}
        self._trees |= {name: [let.right] for name, let in lets.items()}
        self.uses = {name: names_of(trees) & self._trees.keys() for name, trees in self._trees.items()}
        groups = components({name: sorted(used) for name, used in self.uses.items()})
        self._require_recursion(groups)
        rich: set[str] = set()
        for group in groups:
            if any(self.uses[name] & rich or not self._is_polynomial(name) for name in group):
                rich.update(group)
        plain = [e for name, d in defined.items() if name not in rich for e in d.equations]
        plain = sorted([*plain, *self.headings.others], key=lambda equation: equation.line or 0)
        self.automaton, self.generators = automaton_of(file, plain, lets)
        self.others: dict[str, Series] = {}  # The generators that are not those of the automaton.
        self.operations: dict[str, Operation] = {}
        self.doubtful: dict[str, Equation] = {}  # Neither shown to be productive, nor shown not to be.
        self._library = Library(file.alphabet)
        for group in groups:
            if members := [defined[name] for name in group if name in rich and name in defined]:
                self._solve(sorted(members, key=lambda d: d.first.line or 0))

    def _is_polynomial(self, name: str) -> bool:
        if (d := self.headings.defined.get(name)) and (d.arguments or () in d.derivatives):
            return False
        for node in (node for tree in self._trees[name] for node in tree.walk()):
            if not isinstance(node, Number | Name | Sum | Chain | Power):
                return False
            divisors = zip(node.children, node.divided, strict=True) if isinstance(node, Chain) else ()
            if self.reached(child for child, divided in divisors if divided) & self.headings.defined.keys():
                return False
        return True

    def _require_recursion(self, groups: Sequence[Sequence[str]]) -> None:
        """An equation such as h = f + g is a slip for a let, unless it is part of a recursive system."""
        direct = [d for d in self.headings.defined.values() if () in d.derivatives and not d.arguments]
        cyclic = {name for group in groups for name in group if len(group) > 1 or name in self.uses[name]}
        if direct and not any(d.name in cyclic for d in direct):
            with direct[0].derivatives[()].place():
                raise InputError(f"to name an expression, write: let {direct[0].name} = ...")

    def reached(self, trees: Iterable[Node]) -> set[str]:
        found = list(names_of(trees) & self.uses.keys())
        seen = set(found)
        for name in found:
            found += self.uses[name] - seen
            seen |= self.uses[name]
        return seen

    def series(self, needed: Iterable[str]) -> dict[str, Series]:
        """Under a product that has no automata, a generator is a rational series."""
        names = self.generators | self.others
        if not self.file.has_automata:
            names |= {name: rational(self.generators[name]) for name in self.generators.keys() & set(needed)}
        return names

    def _solve(self, members: Sequence[Defined]) -> None:
        """The calculus presents the solutions of equations such as c = 1 + "x"*c^2 finitely."""
        direct = all(() in d.derivatives and not d.arguments and not any(d.outputs) for d in members)
        if not direct or self.file.declared_product is None:
            return self._define(members)
        try:
            with members[0].step.place():
                self._fix(members)
        except InputError as refusal:
            try:
                self._define(members)
            except InputError:
                raise refusal from None

    def _fix(self, members: Sequence[Defined]) -> None:
        names = [d.name for d in members]

        def sides(unknowns: Sequence[Series]) -> Iterator[Series]:
            reader = self._reader(members, dict(zip(names, unknowns, strict=True)), ())
            for d in members:
                with d.step.place():
                    yield reader.series(reader.evaluate(d.step.right))

        given = {}
        for i, d in enumerate(members):
            for equation in d.outputs.values():
                with equation.place():
                    given[i] = PolynomialReader({}, self.file.parameters).evaluate(equation.right)
        solutions = fixed_points(self.file.alphabet, len(names), sides, given, names, self.file.product())
        self.others |= zip(names, solutions, strict=True)

    def _define(self, members: Sequence[Defined]) -> None:
        """Series and operations that depend on each other."""
        for d in members:
            self.headings.require_complete(d)
        alphabet, equations = self.file.alphabet, dict[str, Equations]()
        own = {
            d.name: Operation(
                d.name, alphabet, [name[:] for name in d.arguments], partial(equations.__getitem__, d.name)
            )
            for d in members
        }
        self.operations |= {name: operation for name, operation in own.items() if operation.arity}
        unknowns = {name: Formal(alphabet, op.of()) for name, op in own.items() if not op.arity}
        reader = self._reader(members, unknowns, list(own.values()))
        for d in members:
            reader.names |= {Bound(a): Formal(alphabet, argument(i)) for i, a in enumerate(d.arguments)}
            equations[d.name] = self._equations(d, reader)
        for d in members:
            self._try_one_step(d, own[d.name], equations[d.name])
        self._require_productive(members, own)
        self.others |= {name: own[name]() for name in unknowns}

    def _reader(
        self, members: Sequence[Defined], unknowns: Mapping[str, Series], unsettled: Sequence[Operation]
    ) -> TermReader:
        needed = self.reached(e.right for d in members for e in d.equations)
        names = {**self.series(needed), **unknowns}
        reader = TermReader(self.file.alphabet, self.file.product, names, self.file.parameters)
        reader.operations, reader.unsettled = self.operations, unsettled
        for name in lets_needed(needed, self.lets):
            with self.lets[name].place():
                reader.names[name] = reader.evaluate(self.lets[name].right)
        return reader

    def _equations(self, d: Defined, reader: TermReader) -> Equations:
        terms = {}
        for word, equation in d.derivatives.items():
            with equation.place():
                terms[word] = reader.term(equation.right)
        match terms.get(()):
            case None:
                with d.outputs[()].place():
                    if isinstance(start := reader.evaluate(d.outputs[()].right), Series):
                        cause = (
                            "an output is a number: a polynomial in parameters, and in outputs such as f(0)"
                        )
                        raise InputError(cause, d.outputs[()].right.offset)
                return Equations(polynomial_term(start), {letter: term for (letter,), term in terms.items()})
            case Term(table.CONS, (head, tail)):
                return Equations(head, dict.fromkeys(self.file.alphabet, tail))
        return Equations(output(terms[()]), {a: derived(terms[()], [a]) for a in self.file.alphabet})

    def _try_one_step(self, d: Defined, operation: Operation, equations: Equations) -> None:
        """On arbitrary arguments, so that a function such as exp refuses one whose output is not known."""
        alphabet = self.file.alphabet
        values = Evaluation(alphabet, [Variable(name, alphabet).series for name in operation.arguments])
        with _refusing(d, d.outputs.get(()) or d.derivatives[()]):
            values.number(equations.output)
        for letter, term in equations.derivatives.items():
            with _refusing(d, d.derivatives.get((letter,)) or d.derivatives[()]):
                values.series(term)

    def _require_productive(self, members: Sequence[Defined], own: Mapping[str, Operation]) -> None:
        alphabet = self.file.alphabet
        operators = {name: self._library.operator(operation) for name, operation in own.items()}
        with _refusing(members[0], members[0].step):
            groups = signature(operators.values())
            doubtful = unproductive(groups, Lookahead(groups))
        for d in members:
            if operators[d.name] not in doubtful:
                continue
            self.doubtful[d.name] = d.step
            samples = [
                Series.unfold(alphabet, i + 2, lambda n: n % 7 + 1, lambda n, _: n + 1)
                for i in range(len(d.arguments))
            ]
            for word, _ in zip(alphabet.words(TRIED_WORDS), range(TRIED_WORDS), strict=False):
                with _refusing(d, d.derivatives.get(word[:1]) or d.step):
                    own[d.name](*samples).exact(word)


@contextmanager
def _refusing(d: Defined, equation: Equation) -> Iterator[None]:
    with equation.place():
        try:
            yield
        except NotProductive:
            raise InputError(
                f"the definition of {d.name} is not productive: a term depends on itself, or on a later one"
            ) from None
