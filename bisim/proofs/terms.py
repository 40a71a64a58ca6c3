"""Terms and laws in the language of problem files, or in LaTeX."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from copy import copy

from bisim.kernel.indices import IndexForm, free_indices
from bisim.kernel.statement import Assertion, Commutative, Equal, Law, Nonzero, Statement, mapped
from bisim.kernel.unfolding import peeled
from bisim.proofs.glossary import Glossary, parameters_of, parts_of, products_in_terms
from bisim.proofs.layout import Binding, Layout, Printed
from bisim.proofs.spelling import as_product, name_of_product, respelt
from coalg.display import TEXT, Notation
from coalg.terms import (
    Equations,
    Sort,
    Symbol,
    Term,
    derived,
    folded,
    number,
    output,
    rewritten,
    subterms,
    table,
)
from coalg.terms.calculus import UNDER_A_PRODUCT, equations_of
from coalg.terms.multiplication import Multiplication, shuffle
from products.rules.named import NAMED

_LONG = 4000  # Characters. A term with two such operands gets a name, or sharing could square its length.
_FOLDS = (table.SUM_OVER, table.PRODUCT_OVER)


class TermPrinter:
    """It prints the terms of one statement and of its proof, with one name for each symbol throughout.

    Its text reads back with the same meaning, in a file that has the statement's headings and the lines
    that the glossary has collected, unless the glossary has a gap.
    """

    def __init__(
        self, statement: Statement, notation: Notation = TEXT, around: Statement | None = None
    ) -> None:
        heading, parts = statement.heading, parts_of(statement)
        products = products_in_terms(statement, parts)
        self.notation, self.alphabet, self.mode = notation, statement.alphabet, heading.mode
        self.coordinates, self._power_series = heading.coordinates, heading.power_series
        if heading.product is not None:
            products.insert(0, heading.product.over(self.alphabet))  # type: ignore[attr-defined]
        # A product that has no name is best written with *.
        unnamed = [m for m in products if not name_of_product(m)] if heading.kind != "laws" else []
        self.product: Multiplication | None = next(iter(unnamed + products), None)
        self.associative = False  # Once a proof has shown that, factors need no brackets.
        self.parameters = parameters_of(statement, parts, products)
        self.glossary, self.layout = Glossary(statement, parts, self.parameters, around), Layout(notation)
        self._lets: dict[Term, Printed] = {}
        self._enter({}, {})

    def _enter(self, bound: dict[Symbol, str], given: dict[int, tuple[Term, Printed]]) -> None:
        """Terms are remembered by their identity. Those that are `given` are the arguments of a let."""
        self._bound, self._given, self._printed = bound, given, dict(given)

    def within(self, symbols: Iterable[Symbol]) -> TermPrinter:
        """The printer for a law or a sum that binds these."""
        bound = dict(self._bound)
        for symbol in symbols:
            bound[symbol] = self.glossary.bound(symbol.name, bound.values())
        inner = copy(self)
        inner._enter(bound, self._given)
        return inner

    def name(self, symbol: Symbol) -> str:
        if symbol in self._bound:
            return self.notation.name(self._bound[symbol])
        self.glossary.mentioned[symbol] = None
        return self.notation.name(self.glossary.name(symbol, symbol.name))

    def term(self, term: Term, least: Binding = Binding.SUM) -> str:
        return self.layout.operand(self.printed(term), least)

    def printed(self, term: Term) -> Printed:
        return folded(term, self._combined, self._whole)

    # Laws.

    def assertion(self, assertion: Assertion) -> str:
        unequal = r" \neq " if self.notation.raises else " != "
        match assertion:
            case Equal(left, right):
                return f"{self._side(left, right)} = {self._side(right, left)}"
            case Nonzero(Term(table.SUM, (left, right), (False, True))):
                return self.term(left) + unequal + self.term(right)
            case Nonzero(value):
                return f"{self.term(value)}{unequal}0"
        return self.notation.sentence("commutative {}", self.term(assertion.terms[0]))

    def _side(self, side: Term, other: Term) -> str:
        """A sequence shows its indices, as it has to on the left of its definition."""
        named = side.is_series and isinstance(side.operator, Symbol) and not side.operands
        indexed = side.operator not in self._bound or other.operator is table.SEQUENCE
        if self.mode == "sequences" and named and indexed:
            return self.term(table.AT.of(side, *self._point))
        return self.term(side)

    def law(self, law: Law) -> str:
        """As it stands after the word check."""
        inner = self.within(law.bound)
        return inner.binder(law) + inner.assertion(law.conclusion)

    def binder(self, law: Law) -> str:
        """What stands before the conclusion. This printer must be within the law."""
        # Where there are several indices or variables, every arbitrary series is commutative.
        tacit = [Commutative(f.of()) for f in law.bound] if len(self.coordinates) > 1 else []
        stated = [condition for condition in law.conditions if condition not in tacit]
        if any(isinstance(condition, Commutative) for condition in stated):
            self._gap("assume that a series is commutative")
        kinds = [", ".join(self.name(x) for x in law.bound if x.sort is Sort.SERIES)]
        if numbers := [self.name(x) for x in law.bound if x.sort is not Sort.SERIES]:
            self._gap("state a law for all numbers")
            kinds.append(self.notation.sentence("numbers {}", ", ".join(numbers)))
        names = self.notation.prose(" and ").join(filter(None, kinds))
        conditions = ", ".join(map(self.assertion, stated))
        if not names:
            return self.notation.sentence("if {}: ", conditions) if stated else ""
        template = "for all {} with {}: " if stated else "for all {}: {}"
        return self.notation.sentence(template, names, conditions)

    def definition(self, law: Law) -> str:
        """As a line of a file, where the arguments of an operation need no binder."""
        arguments = {part.operator for part in subterms(law.conclusion.terms[:1])}
        if law.conditions or not arguments.issuperset(law.bound):
            self._gap("assume a law")
            return self.law(law)
        if self.mode == "sequences" and not law.bound:
            return self.assertion(mapped(law.conclusion, lambda side: rewritten(side, self._as_a_shift)))
        return self.within(law.bound).assertion(law.conclusion)

    def _as_a_shift(self, term: Term) -> Term | None:
        """A recurrence has f(n + 1, m) for a derivative of f."""
        f, word, is_output = peeled(term)
        if term.operator in (table.AT, table.COEFFICIENT, table.LET):
            return term
        if not isinstance(f.operator, Symbol) or f.operands or not f.is_series:
            return None
        point = [IndexForm(word.count(n.name), {} if is_output else {n: 1}).term for n in self.coordinates]
        entry = table.AT.of(f, *point)
        return entry if is_output else table.SEQUENCE.of(entry, details=self.coordinates)

    def _gap(self, what: str) -> None:
        self.glossary.gaps[f"No file can {what}."] = None

    # The walk through a term.

    @property
    def _point(self) -> tuple[Term, ...]:
        return tuple(x.of() for x in self.coordinates)

    def _whole(self, term: Term) -> Printed | None:
        """What is printed otherwise than from its printed operands."""
        if known := self._printed.get(id(term)):
            return known[1]
        if len(given := self._given_within(term)) < len(self._given):
            inner = copy(self)
            inner._enter(self._bound, given)
            return inner.printed(term)
        if term.operator is table.LET:
            return self._use_of_let(term) if term.details[1] else self._lets.get(term)
        if term.operator in _FOLDS:
            (k,), (body, *limits) = term.details, term.operands
            inner = self.within([k])
            pieces = [inner.printed(body), inner.printed(k.of()), *map(self.printed, limits)]
            return _depending(self._function(term.operator.name, *pieces), pieces, without=[k])
        if term.operator is table.COEFFICIENT and self.mode == "sequences":
            f, *exponents = term.operands
            pieces = [self.of_power_series().printed(f), *map(self.printed, exponents)]
            return _depending(self._function("coefficient", *pieces), pieces)
        return None

    def _given_within(self, term: Term) -> dict[int, tuple[Term, Printed]]:
        """A let without arguments sees none of them, and a whole sequence has its own indices."""
        if term.operator is table.LET and not term.details[1]:
            return {}
        if term.operator is table.SEQUENCE:
            return {key: pair for key, pair in self._given.items() if not free_indices(pair[0])}
        return self._given

    def of_power_series(self) -> TermPrinter:
        """The printer for what stands in `coefficient`, in a file of sequences."""
        inner, statement = self.within(()), self._power_series
        if statement:
            inner.mode, inner.alphabet = "variables", statement.alphabet
            inner.product, inner.coordinates = shuffle(inner.alphabet), statement.heading.coordinates
        return inner

    def _combined(self, term: Term, pieces: list[Printed]) -> Printed:
        if term.operator is table.LET:
            found = self._let(term, pieces[0])
        elif (equal := respelt(term, self.product, self.alphabet, self.mode)) is not None:
            found = self.printed(equal)
        else:
            found = self._of_arithmetic(term, pieces) or self._of_series(term, pieces)
            bound = term.details if term.operator is table.SEQUENCE else ()
            found = _depending(found, [found, *pieces], without=bound)
            if sum(len(piece.text) > _LONG for piece in pieces) > 1 and not found.free:
                found = self._named(None, (), found, term.is_series)
        self._printed[id(term)] = term, found
        return found

    def _of_arithmetic(self, term: Term, pieces: list[Printed]) -> Printed | None:
        layout, dot = self.layout, self.notation.dot
        match term.operator, pieces:
            case table.NUMBER, _:
                return layout.scalar(term.details[0])
            case table.ZERO, _:
                return Printed("0", Binding.NUMBER)
            case table.SUM, _:
                return layout.sum(pieces, term.details)
            case table.TIMES, [] | [_]:
                return pieces[0] if pieces else Printed("1", Binding.NUMBER)
            case table.TIMES | table.SCALE, [_, f] if term.operands[0] == number(-1):
                return layout.sum([f], [True])
            case table.TIMES, [first, *_]:
                return layout.scaled(first, "".join(map(self._further_factor, term.operands[1:])))
            case table.RECIPROCAL, [divisor]:
                return Printed(f"1/{layout.operand(divisor, Binding.FACTOR)}", Binding.SCALED)
            case table.ROOT, [base]:
                self._gap("take a root of a number")
                return layout.power(base, Printed(f"1/{term.details[0]}", Binding.SCALED))
            case table.RAISED, [base, exponent]:
                return layout.power(base, exponent)
            case table.SCALE, [factor, _] if self._is_the_unit(term.operands[1]):
                return factor
            case table.SCALE, [factor, f]:
                return layout.scaled(factor, dot + layout.operand(f, Binding.PRODUCT))
        return None

    def _further_factor(self, factor: Term) -> str:
        if factor.operator is table.RECIPROCAL and self.printed(factor).binding is Binding.SCALED:
            return "/" + self.term(factor.operands[0], Binding.FACTOR)
        return self.notation.dot + self.term(factor, Binding.PRODUCT)

    def _is_the_unit(self, term: Term) -> bool:
        if term.operator is table.UNIT:
            return term.details[0].over(self.alphabet) == self.product
        return self.product is not None and term == self.product.unit

    def _of_series(self, term: Term, pieces: list[Printed]) -> Printed:
        layout, notation, operator = self.layout, self.notation, term.operator
        match operator, pieces:
            case Symbol() as symbol, []:
                varies = symbol in self._bound or symbol.sort is Sort.INDEX
                takes_a_point = term.is_series and symbol not in self.coordinates
                binding = Binding.NAME if takes_a_point else Binding.CALL
                return Printed(self.name(symbol), binding, frozenset([symbol] if varies else []))
            case Symbol() as symbol, _:
                return layout.call(self.name(symbol), *pieces)
            case table.WORD, _:
                return Printed(notation.quoted(" ".join(term.details[0])), Binding.CALL)
            case table.SEQUENCE, [formula]:
                return formula
            case table.OUTPUT, [f]:
                plain = term.operands[0].operator not in (table.SEQUENCE, table.CONSTANT, *self.coordinates)
                head = f.text if plain and f.binding >= Binding.CALL else notation.brackets(f.text)
                return Printed(f"{head}({', '.join('0' * max(1, len(self.coordinates)))})", Binding.CALL)
            case table.DERIVATIVE, [f] if len(self.alphabet) == 1:
                return Printed(layout.operand(f, Binding.CALL) + "'" * term.details[1], Binding.CALL)
            case table.DERIVATIVE | table.RIGHT_DERIVATIVE, [f]:
                return self._derivative(term, f)
            case table.AT | table.SUBSTITUTION, [f, *point]:
                return self._at(term, f, point)
            case table.REVERSION, _:
                return self._function("revert", *pieces)
        if operator in UNDER_A_PRODUCT:
            return self._under_a_product(term, pieces) or self._by_its_equations(term, pieces)
        called = isinstance(operator, table.BuiltIn) and operator.called and len(pieces) == operator.arity
        if operator is table.COEFFICIENT or (
            called and (operator, self.mode) != (table.COMPOSE, "variables")
        ):
            return self._function(operator.name, *pieces)
        return self._by_its_equations(term, pieces)

    def _function(self, name: str, *arguments: Printed | str) -> Printed:
        return self.layout.call(self.notation.prose(self.glossary.function(name)), *arguments)

    def _derivative(self, term: Term, f: Printed) -> Printed:
        (inner,), (letter, *times) = term.operands, term.details
        nested = inner.operator in (table.DERIVATIVE, table.RIGHT_DERIVATIVE) and f.binding is Binding.FACTOR
        # A file reads d_a f(0) as an output, also where f is an operation.
        called = isinstance(inner.operator, Symbol) or getattr(inner.operator, "called", False)
        at_zero = inner.operands and all(self.printed(t).text == "0" for t in inner.operands)
        plain = f.binding is Binding.NAME or inner.operator is table.WORD or (called and not at_zero)
        text = f.text if nested or plain else self.notation.brackets(f.text)
        derive = self.notation.derivative if times else self.notation.right_derivative
        for _ in range(times[0] if times else 1):
            text = derive(letter, text)
        return Printed(text, Binding.FACTOR)

    def _at(self, term: Term, f: Printed, point: Sequence[Printed]) -> Printed:
        match term.operands[0]:
            case Term(table.SEQUENCE, (Term(table.AT, (inner, *own)),)) if tuple(own) == self._point:
                f = self.printed(inner)
        if f.binding is not Binding.NAME:
            if term.operator is table.AT and term.operands[1:] == self._point:
                return f._replace(free=frozenset(self.coordinates))
            if term.operator is table.SUBSTITUTION and len(point) == 1:
                return self._function("compose", f, *point)
            if f.free:
                self._gap("take an expression in arbitrary series at a point")
            else:
                f = self.abbreviated(f)
        return self.layout.call(self.layout.operand(f, Binding.NAME), *point)

    def _under_a_product(self, term: Term, pieces: list[Printed]) -> Printed | None:
        """None if a file has no syntax for it."""
        layout, operator = self.layout, term.operator
        if operator is table.CONSTANT:
            return pieces[0]
        product = term.details[0].over(self.alphabet)
        name, is_own = name_of_product(product), product == self.product
        if operator is table.STAR or (operator is table.REVERT and self.mode != "variables"):
            return self._function(operator.name, *pieces) if name == "cauchy" else None
        if operator in table.TRIGONOMETRIC.values():
            known = self.product and as_product(self.product).agrees(NAMED["shuffle"], self.alphabet)
            return self._function(operator.name, *pieces) if known and name == "shuffle" else None
        if operator in (table.INVERSE, table.SQRT, table.EXP, table.LOG):
            usual = operator in (table.INVERSE, table.SQRT) or name == "shuffle"
            if is_own and (usual or as_product(product).crosses(self.alphabet)):
                return self._function(operator.name, *pieces)
            return self._function(operator.name, *pieces, self.notation.prose(name)) if name else None
        if not is_own:
            return self._function(name, *pieces) if name and operator is table.PRODUCT else None
        match operator, pieces:
            case table.UNIT, _:
                return Printed("1", Binding.NUMBER)
            case table.PRODUCT, [f, g]:
                right = layout.operand(g, Binding.PRODUCT if self.associative else Binding.FACTOR)
                return Printed(
                    layout.operand(f, Binding.PRODUCT) + self.notation.dot + right, Binding.PRODUCT
                )
            case table.QUOTIENT, [f, g]:
                nested = term.operands[0].operator is table.QUOTIENT or f.binding < Binding.SCALED
                top = self.notation.brackets(f.text) if nested else f.text
                return Printed(f"{top}/{layout.operand(g, Binding.FACTOR)}", Binding.SCALED)
            case table.POWER, [f, exponent]:
                return layout.power(f, exponent)
            case table.FRACTIONAL_POWER, [f]:
                return layout.power(f, self.printed(number(term.details[1])))
        return None

    # Names that the printer introduces.

    def _by_its_equations(self, term: Term, pieces: list[Printed]) -> Printed:
        """An operator without a syntax becomes an operation of the file."""
        details = term.details
        if term.operator in UNDER_A_PRODUCT:
            details = (details[0].over(self.alphabet), *details[1:])
        key = term.operator, details, len(pieces)
        is_new = key not in self.glossary.names
        name = self.glossary.name(key, "times" if term.operator is table.PRODUCT else f"{term.operator}_")
        if is_new:
            arguments = [Symbol("fgh"[k % 3]) for k in range(len(pieces))]
            general = term.with_operands(f.of() for f in arguments)
            if all(t.is_series for t in term.operands) and (
                equations := equations_of(general, self.alphabet)
            ):
                inner = self._apart().within(arguments)
                self.glossary.operations += list(map(inner.assertion, _as_equalities(general, equations)))
            else:
                self._gap(f"define {name}, which is the operator {term.operator} of Python")
        head = self.notation.name(name)
        return self.layout.call(head, *pieces) if pieces else Printed(head, Binding.NAME)

    def _apart(self) -> TermPrinter:
        """The printer for a line of its own."""
        inner = copy(self)
        inner._enter({}, {})
        return inner

    def _let(self, term: Term, body: Printed) -> Printed:
        """Its name, unless it has arguments or something has been substituted in it."""
        if term.details[1] or not body.free.issubset(self.coordinates):
            return body
        self._lets[term] = self._named(str(term.details[0]), (), body, term.is_series or bool(body.free))
        return self._lets[term]

    def _use_of_let(self, term: Term) -> Printed | None:
        """The term has the let's right side only at these arguments, so its definition is read off that.

        A use that shows another right side gets another name. None if it has to be written out.
        """
        (body,), (name, given) = term.operands, term.details
        # The bare name of a sequence has been read as its term at the indices.
        arguments = [
            t.operands[0] if t.operator is table.AT and t.operands[1:] == self._point else t for t in given
        ]
        parts = list(subterms([body]))
        places = [_places_of(argument, parts) for argument in arguments]
        if not all(places):
            return None
        symbols = [
            Symbol("fgh"[k % 3]) if t.is_series else Symbol("kji"[k % 3], sort=Sort.NUMBER)
            for k, t in enumerate(arguments)
        ]
        if any(symbol in self._bound for symbol in _symbols_outside(body, places)):
            return None
        inner = self._apart().within(symbols)
        names = [inner.printed(symbol.of()) for symbol in symbols]
        inner._enter(
            inner._bound, {id(t): (t, x) for x, same in zip(names, places, strict=True) for t in same}
        )
        right, pieces = inner.printed(body), list(map(self.printed, arguments))
        indices = right.free.difference(symbols)
        if not indices.issubset(self.coordinates) or any(indices & piece.free for piece in pieces):
            return None
        head = self._named(str(name), [x.text for x in names], right, is_series=False)
        found = _depending(self.layout.call(head.text, *pieces), [right, *pieces], without=symbols)
        self._printed[id(term)] = term, found
        return found

    def abbreviated(self, piece: Printed) -> Printed:
        """A name for a series that depends on no bound symbol."""
        return self._named(None, (), piece, is_series=True)

    def _named(self, let: str | None, arguments: Sequence[str], right: Printed, is_series: bool) -> Printed:
        """By the name of the user's let, or else by a new one."""
        key = let, *arguments, right.text
        is_new = key not in self.glossary.names
        name = self.notation.name(self.glossary.name(key, let or "u", is_a_let=bool(let)))
        if is_new:
            left = self.layout.call(name, *arguments).text if arguments else name
            self.glossary.lets.append(self.notation.sentence("let {} = {}", left, right.text))
        return Printed(name, Binding.NAME if is_series else Binding.CALL, right.free)


def _depending(piece: Printed, parts: Iterable[Printed], without: Iterable[Symbol] = ()) -> Printed:
    return piece._replace(free=frozenset().union(*(part.free for part in parts)).difference(without))


def _places_of(argument: Term, parts: Sequence[Term]) -> list[Term]:
    """Where a let has an argument. Parts that only equal it are the last resort."""
    # A series that is taken at another point has been read anew there.
    heads = {id(part.operands[0]) for part in parts if part.operator in (table.AT, table.SUBSTITUTION)}
    equal = [part for part in parts if part == argument]
    return [part for part in equal if part is argument or id(part) in heads] or equal


def _symbols_outside(term: Term, places: Iterable[Iterable[Term]]) -> Iterator[object]:
    """The operators of a term, apart from those in these very subterms."""
    seen, stack = {id(t) for same in places for t in same}, [term]
    while stack:
        if id(part := stack.pop()) not in seen:
            seen.add(id(part))
            yield part.operator
            stack += part.operands


def _as_equalities(f: Term, equations: Equations) -> Iterator[Equal]:
    yield Equal(output(f), equations.output)
    for letter, right in equations.derivatives.items():
        yield Equal(derived(f, [letter]), right)
