"""A claim from Python as a Lean statement: the series by what they are made of."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import count

from attrs import evolve

from bisim.claims.claim import Claim
from bisim.claims.prevariety import is_own
from bisim.lean import functions, terms
from bisim.lean.bridge import derived
from bisim.lean.built_in import BuiltIns
from bisim.lean.products import Multiplication
from bisim.lean.series import series_file
from bisim.lean.statement import Commutative, Equation, Statement
from bisim.lean.terms import ZERO, Op, Term, left, name, output
from coalg import terms as core
from coalg.errors import NotExportable
from coalg.linear import RationalSeries
from coalg.operations.arbitrary import Coefficient
from coalg.operations.operation import Operation
from coalg.operations.tracing import Tracer
from coalg.scalars import ONE, Scalar
from coalg.series import Series, WordSeries
from coalg.terms import Equations, table
from products import Product, State, cauchy
from products.terms import spelt_out


def lean_of_claim(claim: Claim) -> str:
    if is_own(claim.series[0]):
        raise NotExportable("it is about a class of your own")
    try:
        reading = _Reading(claim)
        statement = reading.statement()
        return series_file(statement, () if statement.variables else [f.plain() for f in claim.series])
    except RecursionError:
        raise NotExportable("its expressions nest too deeply") from None


class _Reading:
    def __init__(self, claim: Claim) -> None:
        self.claim, self.alphabet, self.tracer = claim, claim.series[0].alphabet, Tracer()
        self.names: dict[Hashable, str] = {}
        self.arities: dict[str, int] = {}
        self.parameters: dict[str, None] = {}
        self.pending: list[Operation] = []
        self.built_in = BuiltIns(self.alphabet.letters, ())

    def _name(self, thing: Hashable, wanted: str, arity: int = 0) -> str:
        if thing not in self.names:
            taken = {*self.arities, *self.built_in.names.values()}
            self.names[thing] = next(n for k in count() if (n := wanted + "′" * k) not in taken)
            self.arities[self.names[thing]] = arity
            self.built_in.taken.add(self.names[thing])
            self.pending += [thing] if isinstance(thing, Operation) else []
        return self.names[thing]

    def statement(self) -> Statement:
        claim, tracer = self.claim, self.tracer
        pairs = [(tracer.term(f), tracer.term(g)) for f, g in claim.given]
        sides = [tracer.term(f.plain()) for f in claim.series]
        bound = [name(self._name(v, v.name)) for v in tracer.variables]
        given = [Equation(self.series(f, bound), self.series(g, bound)) for f, g in pairs if f != g]
        for v, f in zip(tracer.variables, bound, strict=True):
            for unequal, values in enumerate((v.fixed, v.avoided)):
                numbers = ((w, self.number(tracer.weight(c), bound)) for w, c in values.items())
                given += [Equation(output(derived(f, w)), c, unequal=bool(unequal)) for w, c in numbers]
        found = [self.series(t, bound) for t in sides]
        equations = [equation for operation in self.pending for equation in self._equations(operation)]
        domain = claim.domain
        assumptions = tuple(
            Equation(self.number(p, ()), terms.number(0)) for p in (domain.equations if domain else ())
        )
        statement = Statement(
            self.alphabet.letters,
            None,
            (),
            self.built_in.arities | self.arities,
            (*self.built_in.equations(), *equations, *given),
            Equation(found[0], found[1]) if claim.kind == "equal" else Commutative(tuple(found)),
            assumptions=assumptions,
            modulus=(domain and domain.modulus) or 0,
            variables=tuple(f.detail for f in bound),
        )
        used = [t.detail for t in statement.walk() if t.op is Op.PRODUCT]
        self.parameters |= dict.fromkeys(p for m in used for p in m.parameters)
        if clash := self.parameters.keys() & statement.unknowns.keys():
            raise NotExportable(f"{min(clash)} is the name of both a parameter and a series")
        return evolve(statement, parameters=tuple(self.parameters), product=next(iter(used), None))

    def _equations(self, operation: Operation) -> Iterator[Equation]:
        if (equations := operation.equations) is None:
            raise NotExportable(f"{operation.name} has no equations that a proof can follow")
        bound = tuple(name(f"{argument}₀") for argument in operation.arguments)
        f = self._applied(operation, bound)
        yield Equation(output(f), self.number(core.value_of(equations.output), bound), bound=bound)
        for a in self.alphabet:
            yield Equation(left(a, f), self.series(equations.derivatives[a], bound), bound=bound)

    def _applied(self, operation: Operation, arguments: Sequence[Term]) -> Term:
        label = self._name(operation, operation.name, operation.arity)
        return Term(Op.APPLY, tuple(arguments), label) if arguments else name(label)

    def _variable(self, v: object, bound: Sequence[Term]) -> Term:
        if isinstance(v, core.Term) and v.operator is table.OUTPUT:
            return output(self.series(v.operands[0], bound))
        if isinstance(v, Coefficient) or not isinstance(v, str):
            raise NotExportable("a number in it depends on an arbitrary series in a way that is not known")
        self.parameters[v] = None
        return name(v, True)

    def number(self, value: Scalar, bound: Sequence[Term]) -> Term:
        return terms.scalar_term(value, lambda v: self._variable(v, bound))

    def series(self, term: core.Term, bound: Sequence[Term]) -> Term:
        match term:
            case core.Term(table.ARGUMENT, _, (position,)):
                return bound[position]
            case core.Term(table.KNOWN, _, (f,)):
                return self._known(f)
            case core.Term(table.DERIVATIVE, (f,), (letter, times)):
                return derived(self.series(f, bound), (letter,) * times)
            case core.Term(table.ZERO | table.SUM | table.SCALE):
                parts = ((c, self.series(t, bound)) for c, t in core.summands(term))
                return terms.combination(parts, lambda v: self._variable(v, bound)) or ZERO
            case core.Term(table.CONS, (head, tail)):
                return self.built_in(
                    "cons", self.number(core.value_of(head), bound), self.series(tail, bound)
                )
        operands, operator = [self.series(t, bound) for t in term.operands], term.operator
        match operator, term.details:
            case Operation() as operation, _:
                return self._applied(operation, operands)
            case table.PRODUCT, (Product() as product,):
                return self._multiplication(product)(*operands)
            case table.RIGHT_DERIVATIVE, (str(letter),):
                return terms.right(letter, operands[0])
            case _, (Product() as product,) if (label := operator.name) in functions.BY_NAME:
                return functions.BY_NAME[label](
                    self._multiplication(cauchy if label == "star" else product), *operands
                )
        return self.built_in(str(operator), *operands)

    def _multiplication(self, product: Product) -> Multiplication:
        return Multiplication.of(product, self.alphabet.letters)

    def _known(self, f: Series) -> Term:
        if isinstance(f, WordSeries):
            return terms.word(f.letters[f.start :])
        if isinstance(f, State):
            return self.series(spelt_out(f, self.tracer), ())
        if not isinstance(f, RationalSeries):
            raise NotExportable("a series in it is not given by equations")
        rows, final = f.representation.rows, f.representation.final
        if f.dimension == 1 and all(rows[a][0].keys() <= {0} for a in self.alphabet):
            geometric = Term(
                Op.UNIT, (), tuple(self.number(rows[a][0].get(0, 0 * ONE), ()) for a in self.alphabet)
            )
            return (
                terms.combination(
                    [(f.exact_output, geometric)] * bool(f.exact_output), lambda v: self._variable(v, ())
                )
                or ZERO
            )

        def state(i: int) -> core.Term:
            def define() -> Equations:
                return Equations(core.number(final[i]), {a: combined(rows[a][i]) for a in self.alphabet})

            key = f.representation, i
            return core.Term(
                self.tracer.made.setdefault(
                    key, Operation(f"q{len(self.tracer.made)}", self.alphabet, (), define)
                )
            )

        def combined(vector: Mapping[int, Scalar]) -> core.Term:
            return core.linear((c, state(i)) for i, c in vector.items())

        return self.series(combined(f.vector), ())
