"""Normal forms, and their outputs and derivatives by the equations of the operators."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import reduce
from typing import TypeVar

from attrs import frozen
from flint import fmpq

from bisim.kernel.properties import Associates, Commutes, Head, Linear, Property, Unital
from bisim.kernel.unfolding import constant
from bisim.theories.laws.expressions import Expr, ExprAtom, Place
from bisim.theories.laws.operators import CoreOperator
from bisim.theories.laws.ring import CoefficientRing
from coalg.alphabet import Alphabet, Word
from coalg.operations.arbitrary import Variable
from coalg.operations.operation import is_constant
from coalg.runtime.work import Budget, Stuck
from coalg.scalars import ONE, ZERO, Scalar, reciprocal, scalar
from coalg.terms import Equations, Term, table

T = TypeVar("T")


@frozen
class OperatorLaws:
    """What has been shown of an operator."""

    linear: tuple[tuple[int, ...], ...] = ()  # Sets of arguments, in each of which together it is linear.
    commutative: bool = False
    associative: bool = False  # Only of a bilinear one, as is the unit.
    unit: CoreOperator | None = None

    def properties(self, head: Head) -> list[tuple[str, Property]]:
        """As the kernel states them, each with the name under which an algebra notes its use."""
        found: list[tuple[str, Property]] = [("linear", Linear(head, chosen)) for chosen in self.linear]
        if self.commutative:
            found.append(("commutative", Commutes(head)))
        if self.associative:
            found.append(("associative", Associates(head)))
        if self.unit:
            found.append(("unit", Unital(head, self.unit.source)))
        return found


PLAIN = OperatorLaws()


class ExprAlgebra:
    """It makes expressions, in the normal form that the operators' laws allow. Equal ones are one object.

    Under some laws, such as the commutativity of Cauchy's product, equal terms have unequal derivatives. The
    kernel takes all derivatives of a term before it uses any law, so they are taken here in the `plain`
    algebra, which lacks those laws.
    """

    def __init__(
        self,
        alphabet: Alphabet,
        ring: CoefficientRing,
        structures: Mapping[CoreOperator, OperatorLaws],
        budget: Budget,
        plain: ExprAlgebra | None = None,
    ) -> None:
        self.alphabet, self.ring, self.structures, self.budget = alphabet, ring, structures, budget
        self._plain = plain
        # The properties that a normal form has used.
        self.needed: dict[tuple[CoreOperator, str], None] = plain.needed if plain else {}
        self._images: dict[ExprAtom, Expr] = {}  # Of the atoms of other algebras.
        self._atoms: dict[Hashable, Expr] = {}
        self._exprs: dict[Hashable, Expr] = {}
        self._applied: dict[Hashable, Expr] = {}
        self._derivatives: dict[tuple[ExprAtom, Word], Expr] = {}
        self._unfolding: set[tuple[ExprAtom, Word]] = set()  # The derivatives and outputs being computed.
        self._outputs: dict[ExprAtom, Scalar] = {}
        self.zero = self._exprs[()] = Expr(())

    def structure(self, operator: CoreOperator | None) -> OperatorLaws:
        return self.structures.get(operator, PLAIN) if operator else PLAIN

    def of(self, weights: Iterable[tuple[ExprAtom, Scalar]]) -> Expr:
        """For distinct atoms of this algebra, with weights in normal form."""
        terms = tuple(sorted(((a, c) for a, c in weights if c), key=lambda pair: pair[0].key, reverse=True))
        self.budget.spend(12 + sum(4 if isinstance(c, fmpq) else 60 + 15 * len(c.poly) for _, c in terms))
        key = tuple((atom, str(c) if type(c) is fmpq else c) for atom, c in terms)  # FLINT's hash is slow.
        if key not in self._exprs:
            self._exprs[key] = Expr(terms)
        return self._exprs[key]

    def sum(self, parts: Iterable[tuple[Scalar, Expr]]) -> Expr:
        parts, weights = list(parts), dict[ExprAtom, Scalar]()
        if len(parts) == 1 and parts[0][0] is ONE:
            return parts[0][1]
        for factor, e in parts:
            self.budget.spend(len(e.terms) * (2 if type(factor) is fmpq else 30))
            for atom, c in e:
                weights[atom] = weights[atom] + factor * c if atom in weights else factor * c
        return self.of((atom, self.ring.normal(c)) for atom, c in weights.items())

    def minus(self, e: Expr, f: Expr) -> Expr:
        return self.sum([(ONE, e), (-ONE, f)])

    def alone(self, atom: ExprAtom) -> Expr:
        return self._exprs.get(((atom, "1"),)) or self.of([(atom, ONE)])

    def variable(self, place: Place) -> Expr:
        if (place := (place[0], place[0].ordered(place[1]))) not in self._atoms:
            self._atoms[place] = self.alone(ExprAtom(None, (), place))
        return self._atoms[place]

    def _node(self, operator: CoreOperator, arguments: tuple[Expr, ...], flat: bool = False) -> Expr:
        if (key := (operator, arguments)) not in self._atoms:
            self.budget.spend(30)
            self._atoms[key] = self.alone(ExprAtom(operator, arguments, None, flat))
        return self._atoms[key]

    def apply(self, operator: CoreOperator, *arguments: Expr) -> Expr:
        """More than two factors of a product are grouped to the right."""
        if len(arguments) > operator.arity:
            return reduce(lambda right, left: self.apply(operator, left, right), reversed(arguments))
        if (key := (operator, arguments)) not in self._applied:
            self._applied[key] = self._normal(operator, arguments)
        return self._applied[key]

    def _normal(self, operator: CoreOperator, arguments: tuple[Expr, ...]) -> Expr:
        structure = self.structure(operator)
        for chosen in structure.linear:
            parts = [(i, atom, c) for i in chosen for atom, c in arguments[i]]
            if len(parts) != 1 or parts[0][2] != 1:
                self.needed[operator, "linear"] = None
                rest = [self.zero if i in chosen else e for i, e in enumerate(arguments)]
                return self.sum(
                    (c, self.apply(operator, *rest[:i], self.alone(atom), *rest[i + 1 :]))
                    for i, atom, c in parts
                )
        if structure.unit and (one := self.apply(structure.unit)) in arguments:
            self.needed[operator, "unit"] = None
            return arguments[arguments[0] is one]
        if structure.associative:
            factors = [f for e in arguments for f in self.factors(operator, e.terms[0][0])]
            if len(factors) > 2:
                self.needed[operator, "associative"] = None
            arguments = tuple(map(self.alone, factors))
        if structure.commutative:
            ordered = tuple(sorted(arguments, key=lambda e: e.key, reverse=True))
            if ordered != arguments:
                self.needed[operator, "commutative"] = None
            arguments = ordered
        return self._node(operator, arguments, structure.associative)

    def factors(self, operator: CoreOperator, atom: ExprAtom) -> tuple[ExprAtom, ...]:
        return atom.factors if atom.operator is operator else (atom,)

    def product(self, operator: CoreOperator, factors: Sequence[Expr]) -> Expr:
        """The product of one factor or more."""
        return self.apply(operator, *factors) if len(factors) > 1 else factors[0]

    def operands(self, atom: ExprAtom) -> tuple[Expr, ...]:
        """Its arguments, as many as the operator takes: a flat product is its first factor times the rest."""
        if len(atom.arguments) <= 2 or not atom.flat:
            return atom.arguments
        assert atom.operator
        return atom.arguments[0], self.apply(atom.operator, *atom.arguments[1:])

    def derivative(self, e: Expr, letters: Iterable[str]) -> Expr:
        word = tuple(letters)
        for step in [word] if self._plain and word else zip(word):
            e = self.sum([(c, self._derivative(atom, step)) for atom, c in e])
        return e

    def _derivative(self, atom: ExprAtom, word: Word) -> Expr:
        if atom.place:
            return self.variable((atom.place[0], (*atom.place[1], *word)))
        if (atom, word) not in self._derivatives:
            if plain := self._plain:
                e = self.adopted(plain.derivative(plain.adopted(self.alone(atom)), word))
            else:
                e = self._unfolded(atom, word, equations_of(atom).derivatives[word[0]], self.evaluate)
            self._derivatives[atom, word] = e
        return self._derivatives[atom, word]

    def _unfolded(
        self, atom: ExprAtom, word: Word, term: Term, value: Callable[[Term, Sequence[Expr]], T]
    ) -> T:
        if (
            atom,
            word,
        ) in self._unfolding:  # As for f = cons(0, cons(1, f')), which is productive all the same.
            raise Stuck(f"{'a derivative' if word else 'an output'} occurs in its own equation")
        self._unfolding.add((atom, word))
        try:
            return value(term, self.operands(atom))
        finally:
            self._unfolding.remove((atom, word))

    def output(self, e: Expr) -> Scalar:
        return self.ring.normal(sum((c * self.output_of(atom) for atom, c in e), ZERO))

    def output_of(self, atom: ExprAtom) -> Scalar:
        if atom not in self._outputs:
            self._outputs[atom] = value = (
                atom.place[0].coefficient(atom.place[1])
                if atom.place
                else self._unfolded(atom, (), equations_of(atom).output, self.number)
            )
            self.budget.spend(10 if isinstance(value, fmpq) else 100 + 20 * len(value.poly))
        return self._outputs[atom]

    def number(self, term: Term, arguments: Sequence[Expr]) -> Scalar:
        return self.ring.normal(self._number(term, arguments))

    def _number(self, term: Term, arguments: Sequence[Expr]) -> Scalar:
        match term:
            case Term(table.NUMBER, _, (value,)):
                return value
            case Term(table.OUTPUT, (f,)):
                return self.output(self.evaluate(f, arguments))
            case Term(table.SUM, operands, negated):
                values = (self._number(operand, arguments) for operand in operands)
                return sum((-c if minus else c for c, minus in zip(values, negated, strict=True)), ZERO)
            case Term(table.TIMES, operands):
                product: Scalar = ONE
                for operand in operands:  # After a factor 0, the others may be what is being computed.
                    if not (product := product * self._number(operand, arguments)):
                        break
                return product
            case Term(table.RAISED, (base, exponent)) if (n := constant(exponent)) is not None and n.q == 1:
                return self._number(base if n >= 0 else table.RECIPROCAL.of(base), arguments) ** abs(int(n))
            case Term(table.RECIPROCAL, (divisor,)):
                if is_constant(divisor):
                    return reciprocal(scalar(self._number(divisor, arguments)))
                if (inverse := self.ring.inverse(self.number(divisor, arguments))) is None:
                    raise Stuck("a divisor may be 0")
                return inverse
            case Term(table.ROOT, (radicand,), (degree,)):
                if (root := self.ring.root(self.number(radicand, arguments), degree)) is not None:
                    return root
        raise Stuck(f"{term.operator} is no number that a proof can follow")

    def evaluate(self, term: Term, arguments: Sequence[Expr]) -> Expr:
        """The normal form of a term in core operators."""
        operator = term.operator
        if isinstance(operator, CoreOperator):
            return self.apply(operator, *(self.evaluate(t, arguments) for t in term.operands))
        if operator is table.ARGUMENT:
            return arguments[term.details[0]]
        if operator is table.DERIVATIVE:
            letter, times = term.details
            return self.derivative(self.evaluate(term.operands[0], arguments), [letter] * times)
        if operator is table.SUM:
            signed = zip(term.operands, term.details, strict=True)
            return self.sum([self._summand(t, -ONE if minus else ONE, arguments) for t, minus in signed])
        if operator is table.SCALE:
            return self.sum([self._summand(term, ONE, arguments)])
        assert operator is table.ZERO, f"{operator} is no core operator"
        return self.zero

    def _summand(self, term: Term, sign: fmpq, arguments: Sequence[Expr]) -> tuple[Scalar, Expr]:
        if term.operator is not table.SCALE:
            return sign, self.evaluate(term, arguments)
        factor, series = term.operands
        weight = self.number(factor, arguments)
        # With the weight 0, the series may be the derivative that is being computed, as in S = 1 + "a"*S.
        return sign * weight, self.evaluate(series, arguments) if weight else self.zero

    def mapped(
        self,
        e: Expr,
        replace: Callable[[ExprAtom], Expr | None],
        number: Callable[[Scalar], Scalar] | None = None,
        known: dict[ExprAtom, Expr] | None = None,
    ) -> Expr:
        """With other expressions for some atoms, the outermost first. They may be of another algebra."""
        done = {} if known is None else known

        def image(atom: ExprAtom) -> Expr:
            if atom not in done:
                if (found := replace(atom)) is None and atom.operator:
                    found = self.apply(atom.operator, *map(whole, atom.arguments))
                done[atom] = self.variable(atom.place) if found is None and atom.place else found or self.zero
            return done[atom]

        def whole(e: Expr) -> Expr:
            return self.sum([(number(c) if number else c, image(atom)) for atom, c in e])

        return whole(e)

    def adopted(self, e: Expr) -> Expr:
        return self.mapped(e, lambda _: None, known=self._images)

    def arguments(self, variables: Iterable[Variable]) -> list[Expr]:
        return [self.variable((v, ())) for v in variables]


def equations_of(atom: ExprAtom) -> Equations:
    assert atom.operator
    if (equations := atom.operator.equations) is None:
        raise Stuck(f"{atom.operator.name} has no equations that a proof can follow")
    return equations
