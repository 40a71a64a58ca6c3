"""A claim as terms in operators, with the earlier claims that it may use."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from math import inf

from bisim.claims.claim import Claim
from bisim.theories.laws.algebra import Algebra
from bisim.theories.laws.coinduction import Theorem
from bisim.theories.laws.counterexamples import Statement
from bisim.theories.laws.expressions import Expr
from bisim.theories.laws.library import Library, calculus
from bisim.theories.laws.lookahead import Lookahead, signature, unproductive
from bisim.theories.laws.operators import CoreOperator, operators_in
from bisim.theories.laws.variables import assume_zero
from coalg.errors import InputError, NotProductive
from coalg.operations.arbitrary import Branching, Coefficient, Variable, coefficients_in
from coalg.operations.operation import Evaluation
from coalg.operations.tracing import Tracer
from coalg.polynomials import Polynomial
from coalg.runtime.costs import LAW_ATTEMPT
from coalg.runtime.work import Budget, Stuck
from coalg.scalars import parameters_in
from coalg.terms import Term, minus, subterms, table
from products import Product, cauchy
from products.calculus.taylor import is_nilpotent

_LEMMAS = 30  # The latest claims of a file that are tried as lemmas.


def statement_of(claim: Claim) -> Statement:
    tracer = Tracer()
    given = [minus(tracer.term(f), tracer.term(g)) for f, g in claim.given]
    left, right = map(tracer.term, claim.series)
    for variable in tracer.variables:
        for v in (v for value in variable.fixed.values() for v in coefficients_in(value)):
            tracer.argument(v.variable)
    alphabet, given = claim.series[0].alphabet, [t for t in given if t.operator is not table.ZERO]
    variables = _copies(tracer.variables) if given and not tracer.opaque else tracer.variables
    for term in given if variables is not tracer.variables else ():
        with suppress(InputError, Branching):  # What a hypothesis says of outputs becomes part of them.
            assume_zero(
                Evaluation(alphabet, [v.series for v in variables]).series(term).exact_output, variables
            )
    return Statement(alphabet, variables, (left, right), given)


def _copies(variables: Sequence[Variable]) -> list[Variable]:
    """So that more can be assumed of them, while the caller's own stay as they are."""
    new = {v: Variable(v.name, v.alphabet, v.product) for v in sorted(variables, key=lambda v: v.serial)}
    for v, copy in new.items():
        copy.avoided = dict(v.avoided)
    for v, copy in new.items():
        for word, value in v.fixed.items():
            found = {c: Coefficient(new[c.variable], c.word, c.inverted) for c in coefficients_in(value)}
            copy.fixed[word] = value.renamed(found) if isinstance(value, Polynomial) else value
    return [new[v] for v in variables]


class Reading:
    """It raises `Stuck` if the equations of an operation allow no proof."""

    def __init__(self, statement: Statement, library: Library | None = None) -> None:
        self.statement, self.library = statement, library or Library(statement.alphabet)
        terms = (minus(*statement.sides), *statement.given)
        self.terms: list[Term] = [self.library.core(term, statement.variables) for term in terms]
        self.operators = operators_in(self.terms)
        if statement.given and any(variable.avoided for variable in statement.variables):  # They may cancel.
            products = (m for op in self.operators if isinstance(m := op.make, Product))
            lawful = [m for m in products if is_nilpotent(m, statement.alphabet) or m is cauchy]
            self.operators += [calculus(statement.alphabet, table.INVERSE, (m,), None) for m in lawful]
        self.groups, self.lookahead = analysed(self.operators)
        self.free = Algebra(statement.alphabet, {}, Budget(LAW_ATTEMPT))
        arguments = self.free.arguments(statement.variables)
        self.goal, *given = (self.free.evaluate(term, arguments) for term in self.terms)
        self.given: list[Expr] = [e for e in given if e]
        self.free.budget = Budget(inf)

    @property
    def parameters(self) -> set[str]:
        """In the claim, in what is assumed of its variables, and in all the equations that it reaches."""
        operators = [operator for group in self.groups for operator in group]
        equations = [e for operator in operators if operator.presented is None and (e := operator.equations)]
        terms = subterms([*self.terms, *(term for e in equations for term in e.terms)])
        values = [term.details[0] for term in terms if term.operator is table.NUMBER]
        values += [c for v in self.statement.variables for c in v.fixed.values()]
        given = (operator() for operator in operators if operator.presented is not None)
        return {*parameters_in(values), *(p for f in given for p in getattr(f, "parameters", ()))}

    def lemmas(self, claims: Sequence[Claim]) -> list[Theorem]:
        """Those that are about the same operators. Their own are added to the signature."""
        found, own = [], {operator for group in self.groups for operator in group}
        for claim in claims[-_LEMMAS:]:
            with suppress(Stuck, InputError, RecursionError):
                other = Reading(statement_of(claim), self.library)
                relevant = not other.goal.operators or own.intersection(other.goal.operators)
                if other.goal and relevant:
                    found.append(Theorem(other.goal, tuple(other.given), "proved above"))
                    self.operators += other.operators
        self.groups, self.lookahead = analysed(self.operators)
        return found


def analysed(operators: Sequence[CoreOperator]) -> tuple[list[list[CoreOperator]], Lookahead]:
    try:
        groups = signature(operators)
    except NotProductive as error:
        raise Stuck(str(error)) from None
    for operator in (operator for group in groups for operator in group if operator.presented is None):
        if operator.equations is None:
            raise Stuck(
                f"{operator.name} has no equations that a proof can follow, as it may branch on an output"
            )
    lookahead = Lookahead(groups)
    for operator in unproductive(groups, lookahead):
        raise Stuck(f"{operator.name} is not shown to be productive")
    return groups, lookahead
