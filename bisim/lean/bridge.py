"""Between a statement and the prover of laws, which has to find the relation.

The prover gets the statement's own equations, so that each step of its proof is about them.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import reduce

from flint import fmpq

from bisim.lean import fragment, functions
from bisim.lean.fragment import exponent_of, is_name
from bisim.lean.functions import DefinedFunction
from bisim.lean.knowledge import root_of
from bisim.lean.operations import Clause, Operations, letter_of
from bisim.lean.products import Multiplication
from bisim.lean.statement import LeanStatement
from bisim.theories.laws import operators
from bisim.theories.laws.library import Library
from bisim.theories.laws.operators import CoreOperator, geometric
from coalg.alphabet import Alphabet
from coalg.errors import NotExportable
from coalg.operations.arbitrary import Variable
from coalg.operations.operation import Operation
from coalg.terms import Equations, Operator, Symbol, Term, rewritten, subterms, table, value_of
from products import terms as products


class Bridge:
    def __init__(self, statement: LeanStatement, operations: Operations) -> None:
        self.alphabet, self.letters = Alphabet(statement.letters), statement.letters
        self.library = Library(self.alphabet)
        self.lets = {e.left: e.right for e in statement.hypotheses if e.let}
        rules = dict(operations.rules)
        for e in filter(statement.is_definition, statement.hypotheses):
            if e.left.operator in (table.OUTPUT, table.DERIVATIVE) and is_name(f := e.left.operands[0]):
                rules.setdefault(f.operator, {})[letter_of(e.left)] = Clause((), e.right, "")
        self.operations = {f: self._operation(f, own) for f, own in rules.items()}
        self.symbols = {self.library.operator(operation): f for f, operation in self.operations.items()}

    def _operation(self, f: Operator, rules: Mapping[str | None, Clause]) -> Operation:
        if len(rules) <= len(self.letters):
            raise NotExportable(f"{f} is not given by its output and its first derivatives")

        def define() -> Equations:
            sides = {a: self._plain(rule.side, rule.arguments) for a, rule in rules.items()}
            return Equations(sides[None], {a: sides[a] for a in self.letters})

        return Operation(f.name, self.alphabet, [x.operator.name for x in rules[None].arguments], define)

    def _plain(self, term: Term, bound: Sequence[Term] = ()) -> Term:
        """The term without its lets, and without the operators that only Lean has."""

        def replace(t: Term) -> Term | None:
            if t in bound:
                return table.argument(bound.index(t))
            if t in self.lets:
                return self._plain(self.lets[t])
            operands = (self._plain(u, bound) for u in t.operands)
            match t.operator:
                case fragment.OVER:
                    return table.TIMES.of(*operands, table.number(fmpq(1, *t.details)))
                case table.POWER:
                    return products.times(t.details[0], *[next(operands)] * exponent_of(t))
                case fragment.GEOMETRIC:
                    rates = (value_of(self._plain(c)) for c in t.details)
                    return geometric(self.alphabet, dict(zip(self.letters, rates, strict=True))).of()
                case DefinedFunction(origin=Operator() as function, product=m):
                    return function.of(*operands, details=(m.product,))
                case Symbol() if t.operator in self.operations:
                    return self.operations[t.operator].of(*operands)
                case Symbol() | DefinedFunction():
                    raise NotExportable("a series in it is not given by its output and its first derivatives")
                case table.RECIPROCAL:
                    raise NotExportable("it divides by a number that is not written out")
            return None

        return rewritten(term, replace)

    def claim(self, statement: LeanStatement) -> tuple[Term, list[Variable]]:
        """The difference of the sides, and the variables with the coefficients that the hypotheses fix.

        Other hypotheses are not used.
        """
        found = {f.of(): Variable(f.name, self.alphabet) for f in statement.variables}
        for e in statement.hypotheses:
            fixes = e.left.operator is table.OUTPUT and root_of(e.left) in found and not e.unequal
            if fixes and not any(t.operator is table.OUTPUT for t in subterms([e.right])):
                letters = tuple(t.details[0] for t in subterms([e.left]) if t.operator is table.DERIVATIVE)
                found[root_of(e.left)].fixed.setdefault(letters[::-1], value_of(self._plain(e.right)))
        term, variables = self._plain(fragment.difference(*statement.sides()), [*found]), [*found.values()]
        return self.library.core(term, variables), variables

    def applied(self, operator: CoreOperator, arguments: Sequence[Term]) -> Term:
        """The statement's term for an operator of the prover's."""
        if operator in self.symbols:
            return self.symbols[operator].of(*arguments)
        match operator.source:
            case Term(table.PRODUCT, _, (product,)):
                m = Multiplication.of(product, self.letters)
                return reduce(lambda g, f: m(f, g), reversed(arguments))
            case Term(table.WORD, _, (letters,)):
                return fragment.word(letters) if letters else fragment.geometric([0] * len(self.letters))
            case Term(operators.GEOMETRIC, _, rates):
                return fragment.geometric(dict(rates)[a] for a in self.letters)
            case Term(table.RIGHT_DERIVATIVE, _, (letter,)):
                return fragment.right(letter, arguments[0])
            case Term(table.EXP | table.LOG | table.STAR | table.INVERSE as function, _, (product,)):
                return functions.applied(function, Multiplication.of(product, self.letters), arguments[0])
        raise NotExportable(f"its proof uses {operator.name}, which has no definition there")
