"""A question with terms for its expressions, and the claim that a check makes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from attrs import evolve, frozen

from bisim.claims.claim import Claim
from bisim.claims.definedness import dividing
from bisim.claims.sampling import RandomPoint, Wording
from bisim.decisions import generators_of, needs_of_system
from bisim.kernel import Statement, Theorem
from bisim.kernel.indices import free_indices
from bisim.language.sections import Section
from bisim.language.statements import Check, FindWhere, Question
from bisim.language.stating import written_statement
from bisim.reading.divisions import divisions_in, is_closed
from bisim.reading.equation import Equality
from bisim.reading.interpreter import Interpreter, Value
from bisim.reading.reading import Reading
from bisim.reading.scope import NameScope
from bisim.reading.setting import Mode
from bisim.reading.symbols import is_formula
from bisim.theories.laws.variables import assume_nonzero, assume_zero
from coalg.alphabet import Alphabet
from coalg.caching import cached_property
from coalg.errors import InputError
from coalg.operations.arbitrary import Variable
from coalg.scalars import reciprocal
from coalg.series import Series, as_series, paired
from coalg.terms import Sort, Symbol, Term, subterms, table
from products import hadamard


@frozen(eq=False, slots=False)
class Stated:
    """A question whose names have been resolved.

    The variables and the hypotheses are those of a law. A hypothesis has True beside it if it says !=.
    """

    question: Question
    section: Section
    sides: tuple[Term, ...]
    variables: tuple[Symbol, ...] = ()
    hypotheses: tuple[tuple[Equality, bool], ...] = ()

    @staticmethod
    def of(question: Question, section: Section) -> Stated:
        reading, coordinates = section.reading, [symbol.name for symbol in section.setting.coordinates]
        names, written = (
            (question.variables, question.hypotheses) if isinstance(question, Check) else ({}, ())
        )
        for name, offset in names.items():
            if name in coordinates:
                raise InputError(
                    f"for all is about series; here a claim is about all {name} without it", offset
                )
        variables = {name: Symbol(name) for name in names}
        bound = {name: symbol.of() for name, symbol in variables.items()}
        scope = NameScope(question.text, question.line, section.setting.point, bound=bound)
        sides = tuple(reading.elaborator.term(tree, scope) for tree in question.expressions)
        hypotheses = tuple((reading.equality(h.equation, variables), h.unequal) for h in written)
        return Stated(question, section, sides, tuple(variables.values()), hypotheses)

    @property
    def terms(self) -> list[Term]:
        """All that it says about series."""
        return [*self.sides, *_sides_of(equality for equality, _ in self.hypotheses)]

    def series(self) -> list[Series]:
        return _series(self.section.reading.interpreter(), self.sides)

    def wording(self, point: RandomPoint) -> Wording:
        interpreter = self.section.reading.interpreter(by_definitions=True)
        if law := self._law:
            interpreter.bind(dict(zip(self.variables, map(point.series, law.variables), strict=True)))
        sides = list(map(point.term, self.sides))
        if any(side.is_series or free_indices(side) for side in sides):
            return Wording(list(map(self.section.setting.series, sides)), interpreter)
        return Wording(sides, interpreter)

    def quotients(self, law: _Law | None = None) -> tuple[Series, ...]:
        """The values of the divisions in it. One that cancels, as in p/p, still has to be defined.

        A number stands as the output of a series. Formulas for sequences keep track of their own divisors.
        """
        reading, setting, terms = self.section.reading, self.section.setting, self.terms
        if isinstance(self.question, Check | FindWhere) and self.question.kind == "solvable":
            return needs_of_system(self.section.system)
        values = list(_reciprocals_in_coefficients(reading, terms))
        if setting.mode is not Mode.SEQUENCES or not all(map(is_formula, terms)):
            values += _quotients(reading, terms, law)
        word = Series.word(setting.alphabet, "")
        return tuple(x if isinstance(x, Series) else word.scaled(x) for x in values)

    @cached_property
    def _law(self) -> _Law | None:
        return _Law(self) if self.variables else None

    @cached_property
    def claim(self) -> Claim:
        check, section = self.question, self.section
        assert isinstance(check, Check)
        given: tuple[tuple[Series, Series], ...] = ()
        if law := self._law:
            series, given = law.series, law.given
        elif check.kind == "equal":
            series = paired(*self.series())
        elif self.sides:
            series = tuple(map(as_series, self.series()))
        else:
            series = tuple(generators_of(section.system or section.automaton))
        domain, indices = section.setting.domain, section.alphabet.letters if section.system else ()
        claim = Claim(check.kind, series, given, (), domain, indices, needs=self.quotients(law))
        wording = self.wording if check.kind == "equal" else None
        return evolve(claim, written=lambda: self.statement, wording=wording)

    @cached_property
    def statement(self) -> Statement:
        assert isinstance(self.question, Check)
        interpreter = self._law.interpreter if self._law else self.section.reading.interpreter()
        return written_statement(
            self.question, self.section, self.sides, self.variables, self.hypotheses, interpreter
        )


@frozen
class Lemmas:
    """The claims of proved checks. One that a worker has proved is built here only if a theory asks."""

    proved: Sequence[tuple[Stated, Theorem]]

    def __iter__(self) -> Iterator[Claim]:
        return (evolve(stated.claim, theorem=theorem) for stated, theorem in self.proved)


def _quotients(reading: Reading, terms: Sequence[Term], law: _Law | None = None) -> list[Value]:
    setting = reading.setting
    may_vanish = bool(setting.parameters or setting.domain)
    bound = {*reading.meanings.series, *reading.meanings.sequences, *(law.stated.variables if law else ())}
    found = divisions_in(terms, lambda t: may_vanish or _is_termwise(t, setting.alphabet), bound)
    if setting.mode is Mode.SEQUENCES:
        # A formula knows its divisors, but a whole series that is made of it may cancel, as in 0*even(1/F).
        wholes = (t for t in subterms(terms) if t.is_series and not is_formula(t))
        found += [
            f for t in wholes for f in t.operands if f.is_series and is_formula(f) and is_closed(f, bound)
        ]
    elif may_vanish:
        # An equation may hold the inverse of x, which is no series by itself.
        equations = _sides_of(reading.needed_by(terms))
        found += divisions_in(equations, lambda t: t.operator is table.QUOTIENT or not t.is_series, bound)
    return list(map((law.interpreter if law else reading.interpreter()).value, found))


def _reciprocals_in_coefficients(reading: Reading, terms: Sequence[Term]) -> Iterator[Value]:
    """Those of the parameters by which the power series in a question about sequences divide."""
    if (inner := reading.of_power_series) and reading.setting.parameters:
        parts = subterms([*terms, *_sides_of(reading.needed_by(terms))])
        values = _quotients(inner, [t.operands[0] for t in parts if t.operator is table.COEFFICIENT])
        word = Series.word(inner.setting.alphabet, "")
        domain = dividing([x if isinstance(x, Series) else word.scaled(x) for x in values], None)
        yield from (reciprocal(u.divisor) for u in (domain.reciprocals if domain else ()))


def _sides_of(equalities: Iterable[Equality]) -> list[Term]:
    return [side for equality in equalities for side in (equality.left, equality.right)]


def _is_termwise(term: Term, alphabet: Alphabet) -> bool:
    return term.is_series and hadamard.agrees(term.details[0], alphabet)


def _series(interpreter: Interpreter, terms: Sequence[Term], as_numbers: bool = False) -> list[Series]:
    """Numbers that are compared stand as outputs of series. That needs no product, which a file may lack."""
    if interpreter.setting.declared_product is None and len(terms) == 2:
        as_numbers = as_numbers or not any(term.is_series for term in terms)
    if as_numbers:
        return [Series.word(interpreter.setting.alphabet, "").scaled(interpreter.number(t)) for t in terms]
    return list(map(interpreter.series, terms))


class _Law:
    """Hypotheses on coefficients become part of the variables, where they can be solved."""

    def __init__(self, stated: Stated) -> None:
        self.stated, self.setting = stated, stated.section.setting
        self.interpreter = stated.section.reading.interpreter()
        commutative = len(self.setting.coordinates) > 1
        self.variables = [
            Variable(
                symbol.name, self.setting.alphabet, self.setting.declared_product, commutative=commutative
            )
            for symbol in stated.variables
        ]
        self.series, self.given = self._read()

    def _read(self) -> tuple[tuple[Series, ...], tuple[tuple[Series, Series], ...]]:
        """The two sides, and the pairs of series that are given to be equal."""
        if self.setting.domain and self.setting.domain.modulus:
            self._refuse_residues_as_whole_numbers()
        waiting = sorted(self.stated.hypotheses, key=lambda hypothesis: hypothesis[1])
        # A hypothesis may need an output that a later one gives, so those that cannot be read yet wait.
        for equality, unequal in [*waiting, *waiting]:
            with suppress(InputError):
                self._assume(equality, unequal)
        given = []
        for equality, unequal in waiting:
            with equality.place():
                if not self._assume(equality, unequal):
                    given.append(equality)
        self._bind()
        pairs = [*((v.series, v.series) for v in self.variables), *map(self._sides, given)]
        return paired(*_series(self.interpreter, self.stated.sides)), tuple(pairs)

    def _refuse_residues_as_whole_numbers(self) -> None:
        """Modulo 5, f(0) = 7 and f(0) = 2 are one hypothesis, but 2^7 and 2^2 are two residues."""
        for term in subterms(self.stated.terms):
            if any(t.operator in self.stated.variables for t in subterms(_whole_numbers_in(term))):
                with term.located():
                    raise InputError(
                        "modulo a prime, a term of an arbitrary series is a residue, "
                        "so it cannot stand where a whole number must"
                    )

    def _sides(self, equality: Equality) -> tuple[Series, Series]:
        terms = [equality.left, equality.right]
        return paired(*_series(self.interpreter, terms, _is_about_numbers(equality)))

    def _bind(self) -> None:
        """A variable has a new series whenever more has been assumed of it."""
        self.interpreter.bind(
            {s: v.series for s, v in zip(self.stated.variables, self.variables, strict=True)}
        )

    def _assume(self, equality: Equality, unequal: bool) -> bool:
        """Assume what the hypothesis says of outputs, and tell whether that is all that it says."""
        numbers = _is_about_numbers(equality)
        if unequal and not numbers:
            raise InputError("!= compares two numbers, as in f(0) != 0")
        self._bind()
        left, right = self._sides(equality)
        difference = left.exact_output - right.exact_output
        if unequal:
            assume_nonzero(difference, self.variables, self.setting.domain)
            return True
        return assume_zero(difference, self.variables, self.setting.domain) and numbers


def _whole_numbers_in(term: Term) -> Sequence[Term]:
    """Its operands that are indices, bounds or exponents, or whose residues do not fix its own."""
    if term.operator in (table.POWER, table.RAISED, table.AT, table.COEFFICIENT):
        return term.operands[1:]
    if term.operator in (table.FLOOR, table.CEILING, table.BINOMIAL):
        return term.operands
    return [t for t, sort in zip(term.operands, term.operator.takes, strict=False) if sort is Sort.INDEX]


def _is_about_numbers(equality: Equality) -> bool:
    return not any(side.is_series or free_indices(side) for side in (equality.left, equality.right))
