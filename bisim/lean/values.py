"""A claim from Python as a Lean statement. Each series in it is stated by what it is made of."""

from __future__ import annotations

from attrs import evolve

from bisim.claims.claim import Claim
from bisim.claims.prevariety import is_own
from bisim.lean.fragment import ZERO, combination, geometric, parameters_in, scalar_term, word
from bisim.lean.series import series_file
from bisim.lean.statement import Commutative, LeanEquation, LeanStatement
from bisim.lean.translation import Translation
from coalg.alphabet import Alphabet
from coalg.errors import NotExportable
from coalg.linear import RationalSeries
from coalg.operations.operation import Operation
from coalg.operations.tracing import Tracer
from coalg.scalars import ONE
from coalg.series import Series, WordSeries
from coalg.terms import Equations, Symbol, Term, linear, number, summands, table, value_of
from products import State
from products.terms import spelt_out


def lean_of_claim(claim: Claim) -> str:
    if is_own(claim.series[0]):
        raise NotExportable("it is about a class of your own")
    try:
        statement = _statement(claim)
        return series_file(statement, () if statement.variables else [f.plain() for f in claim.series])
    except RecursionError:
        raise NotExportable("its expressions nest too deeply") from None


def _statement(claim: Claim) -> LeanStatement:
    read, domain = _FromPython(claim.series[0].alphabet), claim.domain
    tracer = read.tracer
    pairs = [(tracer.term(f), tracer.term(g)) for f, g in claim.given]
    traced = [tracer.term(f.plain()) for f in claim.series]
    read.arguments = bound = [Symbol(v.name).of() for v in tracer.variables]
    given = [LeanEquation(read(f), read(g)) for f, g in pairs if f != g]
    for v, f in zip(tracer.variables, bound, strict=True):
        for unequal, values in ((False, v.fixed), (True, v.avoided)):
            for letters, c in values.items():
                coefficient = table.output(table.derived(f, letters))
                given.append(LeanEquation(coefficient, read(tracer.number(c)), unequal=unequal))
    sides, variables = tuple(map(read, traced)), tuple(f.operator for f in bound)
    definitions = read.definitions((*(t for e in given for t in e.sides), *sides))
    assumed = [read(number(p)) for p in domain.equations] if domain else []
    statement = LeanStatement(
        read.alphabet.letters,
        None,
        (),
        (*definitions, *variables),
        (*(e for equations in definitions.values() for e in equations), *given),
        LeanEquation(sides[0], sides[1]) if claim.kind == "equal" else Commutative(sides),
        assumptions=tuple(LeanEquation(p, number(0)) for p in assumed),
        modulus=(domain and domain.modulus) or 0,
        variables=variables,
    )
    used = [read.multiplication(*t.details) for t in statement.walk() if t.operator is table.PRODUCT]
    parameters = (*parameters_in(*statement.walk(), *assumed), *(p for m in used for p in m.parameters))
    return evolve(statement, parameters=tuple(dict.fromkeys(parameters)), product=next(iter(used), None))


class _FromPython(Translation):
    """Python has done the arithmetic already, so it is written as one would write its result."""

    def __init__(self, alphabet: Alphabet) -> None:
        super().__init__(alphabet)
        self.tracer = Tracer()

    def __call__(self, term: Term) -> Term:
        match term:
            case Term(table.KNOWN, _, (f,)):
                return self._known(f)
            case Term(table.SUM | table.SCALE) if term.is_series:
                return combination(((c, self(t)) for c, t in summands(term)), self.variable) or ZERO
            case Term(table.SUM | table.TIMES):
                return scalar_term(value_of(term), self.variable)
        return super().__call__(term)

    def _known(self, f: Series) -> Term:
        if isinstance(f, WordSeries):
            return word(f.letters[f.start :])
        if isinstance(f, State):
            return self(spelt_out(f, self.tracer))
        if not isinstance(f, RationalSeries):
            raise NotExportable("a series in it is not given by equations")
        representation, made = f.representation, self.tracer.made
        if f.dimension == 1 and f.exact_output:
            rates = [representation.rows[a][0].get(0, 0) for a in self.alphabet]
            return combination([(f.exact_output, geometric(rates, self.variable))], self.variable) or ZERO

        def state(i: int) -> Term:
            def define() -> Equations:
                q = RationalSeries.at(representation, {i: ONE})
                return Equations(
                    number(q.exact_output), {a: table.known(q.derivative(a)) for a in self.alphabet}
                )

            return made.setdefault(
                (representation, i), Operation(f"q{len(made)}", self.alphabet, (), define)
            ).of()

        return self(linear((c, state(i)) for i, c in f.vector.items()))
