"""From a parse tree to a term: each name is resolved, and each part gets its sort.

The methods that need the terms of subtrees are generators. They yield a subtree with its scope and are sent
its term, so that no nesting can overflow Python's stack.
"""

from __future__ import annotations

from collections.abc import Generator, Mapping, Sequence
from typing import TypeAlias

from attrs import evolve

from bisim.kernel.indices import free_indices
from bisim.reading import sorting
from bisim.reading.declarations import arguments_of, as_derivative, heading_of, names_in_trees
from bisim.reading.equation import Equation
from bisim.reading.functions import (
    FOLDS,
    UNDER_ANY_PRODUCT,
    Functions,
    function_named,
    function_names,
    is_pointwise,
)
from bisim.reading.scope import LetArgument, NameScope, traced_back
from bisim.reading.setting import Mode, Setting
from bisim.reading.symbols import Defined
from coalg.errors import InputError, located, unknown
from coalg.expressions import tree
from coalg.expressions.symbols import as_declared, printed, require_commutative
from coalg.expressions.tree import Call, Name, Node, are_zeros, is_origin
from coalg.polynomials import Polynomial
from coalg.terms import Operator, Place, Sort, Symbol, Term, table
from products import Product
from products.rules.named import NAMED

MAX_PARTS = 200_000  # Of the lets in one expression. Each let can square the size of the one before it.

Steps: TypeAlias = Generator[tuple[Node, NameScope], Term, Term]


class Elaborator:
    """`of_power_series` reads the first argument of `coefficient`."""

    def __init__(
        self,
        setting: Setting,
        defined: Mapping[str, Defined],
        lets: Mapping[str, Equation],
        of_power_series: Elaborator | None = None,
    ) -> None:
        self.setting, self.defined, self.lets = setting, defined, lets
        self.of_power_series = self if setting.mode is Mode.VARIABLES else of_power_series
        self.notes: dict[Term, str] = of_power_series.notes if of_power_series else {}
        self.named: dict[str, Term] = {}  # The terms of the lets that have no arguments.
        self._functions = Functions(setting, self.notes)
        self._positions = {symbol.name: i for i, symbol in enumerate(setting.coordinates)}
        self._names = {*defined, *lets, *self._positions}
        for name, let in lets.items():
            with let.place():
                if name in setting.parameters or name in self._positions:
                    raise InputError(f"{name} has been defined already")
                if isinstance(let.left, Call):
                    self._check_let(let.left, let.right)
        for name, let in lets.items():
            if isinstance(let.left, Name):
                self._reading = name
                body = self.term(let.right, NameScope.of(let, setting.point))
                self.named[name] = Term(table.LET, (body,), (Symbol(name), ()), body.place)

    def _check_let(self, heading: Call, body: Node) -> None:
        """A let with arguments gets its terms where it is used. Its names can be checked here."""
        arguments = arguments_of(heading)
        with_arguments = [name for name, let in self.lets.items() if isinstance(let.left, Call)]
        later = with_arguments[with_arguments.index(heading.name) :]
        inner = self.of_power_series or self
        known = {*arguments, *self._names, *inner._names, *self.setting.parameters}
        for node in names_in_trees([body]):
            if node.name in later and node.name not in arguments:
                where = f"further down, on line {self.lets[node.name].line}"
                where = "in terms of itself; leave out let" if node.name == heading.name else where
                raise InputError(f"{node.name} is defined {where}", node.offset)
            if isinstance(node, Call) and node.function.lower() in FOLDS:
                known.update(name.name for name in names_in_trees(node.children[1:2]))
            elif node.name in known or is_origin([node]) or as_derivative(node, known) is not node:
                continue
            elif isinstance(node, Call):
                if node.function.lower() != "coefficient" and not function_named(
                    node.function, inner.setting
                ):
                    raise unknown("function", node.name, (*self._names, *function_names()), node.offset)
            elif node.name.lower() not in NAMED:
                raise unknown("name", node.name, (*self._names, *self.setting.parameters), node.offset)

    def term(self, root: Node, scope: NameScope) -> Term:
        stack: list[tuple[Steps, Node, NameScope]] = []
        node, parts = root, 0
        try:
            while True:
                parts += scope.let is not None
                if parts > MAX_PARTS:
                    raise InputError(f"written out, {scope.let} has more than {MAX_PARTS:,} parts")
                found = self._start(node, scope)
                if not isinstance(found, Term):
                    stack.append((found, node, scope))
                answer = found if isinstance(found, Term) else None
                while stack:
                    steps, node, scope = stack[-1]
                    try:
                        node, scope = next(steps) if answer is None else steps.send(answer)
                        break
                    except StopIteration as stop:
                        answer = stop.value
                        stack.pop()
                else:
                    assert answer is not None
                    return answer
        except InputError:
            with located(*scope.place(node)):
                raise

    def _start(self, node: Node, scope: NameScope) -> Term | Steps:
        if isinstance(node, tree.Number):
            return Term(table.NUMBER, (), (node.value,), scope.place(node))
        if isinstance(node, tree.DoubtfulName):
            return self._doubtful(node, scope)
        if isinstance(node, Name):
            return self._name(node, scope)
        if isinstance(node, tree.Sum | tree.Chain | tree.Power):
            return self._arithmetic(node, scope)
        if isinstance(node, tree.Quoted):
            scope.require_unmoved("a word")
            return table.WORD.of(details=(self.setting.alphabet.word(node.text),), place=scope.place(node))
        if isinstance(node, tree.Foreign):
            raise InputError(
                f"not a polynomial with rational coefficients: it contains {printed(node.expression)}"
            )
        if self.setting.mode is Mode.SEQUENCES and (scope.symbolic or scope.text is None):
            _require_termwise(node)
        if isinstance(node, Call) and node.name not in scope.bound:
            node = as_derivative(node, self._names)
        if isinstance(node, tree.Derivative):
            return self._derivative(node, scope)
        if isinstance(node, tree.Output):
            return self._output(node, scope)
        assert isinstance(node, Call)
        return self._call(node, scope)

    def _terms(
        self, nodes: Sequence[Node], scope: NameScope
    ) -> Generator[tuple[Node, NameScope], Term, list[Term]]:
        terms = []
        for node in nodes:
            terms.append((yield node, scope))
        return terms

    # Names.

    def _name(self, node: Name, scope: NameScope) -> Term | Steps:
        name, parameters = node.name, self.setting.parameters
        if isinstance(bound := scope.bound.get(name), LetArgument):
            return self._argument(bound, scope.point, node, scope)
        if bound is not None:
            return self._here(bound, node, scope) if bound.is_series else bound
        if name in self._positions:
            scope.require_visible(name, name)
            return scope.point[self._positions[name]]
        if defined := self.defined.get(name):
            if defined.arity:
                raise InputError(f"{name} is an operation: write {heading_of(defined)}")
            return self._here(Term(defined, (), (), scope.place(node)), node, scope)
        if name in self.lets and isinstance(self.lets[name].left, Call):
            return self._let(node, scope)
        if name in self.lets:
            return self._here(self._named(name, scope.place(node)), node, scope)
        if name not in parameters and not scope.symbolic:
            error = unknown(
                "name", name, (*self.defined, *self._positions, *parameters, *self.lets, *scope.bound)
            )
            if name in self.setting.alphabet.letters:
                error.cause += f'; the word of that letter is written "{name}"'
            raise error
        require_commutative(name)
        parameters.setdefault(name)
        return Term(
            table.NUMBER, (), (Polynomial.variable(as_declared(name, parameters)),), scope.place(node)
        )

    def _doubtful(self, node: tree.DoubtfulName, scope: NameScope) -> Steps:
        """2e-3 is 2*e - 3 where e has been declared. A sum with one summand carries the note on that."""
        declared = (*self._names, *self.setting.parameters, *scope.bound)
        if node.name not in ("e", "E") or node.name not in declared:
            raise node.refusal()
        named = yield Name(node.offset, (), node.name), scope
        term = Term(table.SUM, (named,), (False,), scope.place(node))
        self.notes[term] = (
            f"a number before {node.name} multiplies it, and is no scientific notation; "
            "for a power of ten, write 2*10^-3"
        )
        return term

    def _named(self, name: str, place: Place) -> Term:
        if let := self.named.get(name):
            return Term(table.LET, let.operands, let.details, place)
        where = (
            "in terms of itself" if name == self._reading else f"further down, on line {self.lets[name].line}"
        )
        raise InputError(f"{name} is defined {where}")

    def _here(self, term: Term, node: Name, scope: NameScope) -> Term:
        """What a bare name means: its series at the scope's point."""
        own = term.operator.indices if isinstance(term.operator, Defined) else ()
        if not own and not scope.moved and not scope.hidden:
            return term
        if not term.is_series and not (free := free_indices(term)):
            return term
        for index in own or (self.setting.coordinates if term.is_series else free):
            scope.require_visible(index.name, node.name)
        if own:
            return table.AT.of(term, *(scope.point[self._positions[n.name]] for n in own), place=term.place)
        return self._at(term, scope.point, node, scope) if scope.moved else term

    def _at(self, term: Term, point: Sequence[Term], node: Node, scope: NameScope) -> Term:
        """A sequence at these indices, or a power series with these in the place of its variables."""
        f, place = self.setting.series(term), scope.place(node)
        if self.setting.mode is Mode.SEQUENCES:
            return table.AT.of(f, *(self._number(index, scope) for index in point), place=place)
        if all(value == table.number(0) for value in point):
            return table.OUTPUT.of(f, place=place)
        if tuple(point) == self.setting.point:
            return f
        return table.SUBSTITUTION.of(f, *map(self.setting.series, point), place=place)

    def _number(self, term: Term, scope: NameScope) -> Term:
        """Among sequences, a series in a formula stands for its term at the indices."""
        if not term.is_series or self.setting.mode is not Mode.SEQUENCES:
            return term
        for index in self._positions:
            scope.require_visible(index)
        return table.AT.of(term, *scope.point, place=term.place)

    # Notation.

    def _arithmetic(self, node: tree.Sum | tree.Chain | tree.Power, scope: NameScope) -> Steps:
        operands = yield from self._terms(node.children, scope)
        if self.setting.mode is Mode.SEQUENCES:
            operands = [self._number(operand, scope) for operand in operands]
        if isinstance(node, tree.Sum):
            return sorting.sum_of(self.setting, operands, node.negated, scope.place(node))
        if isinstance(node, tree.Chain):
            return sorting.chain_of(self.setting, operands, node.divided, scope.place(node))
        return sorting.power_of(self.setting, operands[0], operands[1], scope.place(node.children[1]))

    def _whole(self, node: Node, scope: NameScope, what: str) -> Steps:
        """The operand of a derivative or an output."""
        scope.require_unmoved(what)
        operand = yield node.children[0], scope
        if scope.in_a_sum and not operand.is_series and free_indices(operand):
            indices = ", ".join(self._positions) or "a series"
            raise InputError(f"within a sum, this could be about {indices} or about the index of the sum")
        return operand

    def _derivative(self, node: tree.Derivative, scope: NameScope) -> Steps:
        if node.before_arguments and isinstance(call := node.children[0], Call):
            self._require_own_point(call, scope)
        f = self.setting.series((yield from self._whole(node, scope, "a derivative")))
        letter = self.setting.alphabet.letter(node.letter)
        if node.right:
            return table.RIGHT_DERIVATIVE.of(f, details=(letter,), place=scope.place(node))
        return table.DERIVATIVE.of(f, details=(letter, 1), place=scope.place(node))

    def _require_own_point(self, call: Call, scope: NameScope) -> None:
        """f'(E) is read as the derivative of f(E). That is right for an operation, and for E = x or n + 2."""
        if not self._positions or (call.name in self.defined and self.defined[call.name].arity):
            return
        named = [node.name for node in names_in_trees(call.children)]
        if named != list(self._positions) or not scope.bound.keys().isdisjoint(named):
            raise tree.before_or_after(call.name, 1, scope.place(call).offset)

    def _output(self, node: tree.Output, scope: NameScope) -> Steps:
        if not self._is_origin(node.at):
            raise InputError(f"the output is written ({self.setting.origin})")
        return self._output_of((yield from self._whole(node, scope, "an output")), node, scope)

    def _output_of(self, term: Term, node: Node, scope: NameScope) -> Term:
        """Every unit has the output 1, so a constant is its own output."""
        if not term.is_series and not free_indices(term):
            return term
        return table.OUTPUT.of(self.setting.series(term), place=scope.place(node))

    def _is_origin(self, arguments: Sequence[Node]) -> bool:
        if len(self._positions) > 1:
            return len(arguments) == len(self._positions) and are_zeros(arguments)
        named = arguments[0].name if isinstance(arguments[0], Name) else None
        return is_origin(arguments) and named not in self._positions

    # Calls.

    def _call(self, node: Call, scope: NameScope) -> Steps:
        """A name of the file hides a function.

        Over an alphabet a series takes no arguments, and hides none.
        """
        name, function = node.name, node.function.lower()
        plain = not self._positions and not is_origin(node.children)
        if name in scope.bound:
            hides = isinstance(scope.bound[name], LetArgument) or not plain
            operator = None if hides else function_named(function, self.setting)
            return self._function(operator, node, scope) if operator else self._applied(node, scope)
        if (defined := self.defined.get(name)) and defined.arity:
            return self._operation(defined, node, scope)
        if name in self.lets and isinstance(self.lets[name].left, Call):
            return self._let(node, scope)
        operator = function_named(node.function, self.setting) if name not in self._names else None
        if name in self._names and function in function_names():
            unread = name in self.lets and name not in self.named
            if unread or plain or self._product_named(node, scope):
                operator = function_named(function, self.setting)
        if operator and not (self._positions and name in self.setting.parameters):
            return self._function(operator, node, scope)
        if name in self._names or name in self.setting.parameters:
            return self._applied(node, scope)
        if function in FOLDS:
            return self._fold(FOLDS[function], node, scope)
        if function == "coefficient":
            return self._coefficient(node, scope)
        kind = "name" if self._positions else "function"
        error = unknown(kind, node.function, (*self.defined, *self.lets, *function_names(), "sum", "prod"))
        if self._positions and len(name) > 2:
            error.cause += "; a function that is not built in needs an equation of its own"
        raise error

    def _applied(self, node: Call, scope: NameScope) -> Steps:
        """A series at a point: f(0), F(n + 1) or f(2*x)."""
        name, bound = node.name, scope.bound.get(node.name)
        written, where = traced_back(Name(node.offset, (), name), scope)
        defined = None
        if isinstance(written, Name) and written.name not in where.bound and written.name in self.defined:
            defined, bound = self.defined[written.name], None
        missing_star = InputError(f"{name} takes no arguments here; is a * missing?")  # As in n(n + 1).
        if isinstance(bound, LetArgument):
            if bound.scope.moved and self._is_origin(node.children):
                origin = tuple(table.number(0) for _ in self._positions)
                return self._output_of((yield from self._argument(bound, origin, node, scope)), node, scope)
            term = bound.require_term()
        elif bound is not None and bound.is_series:
            term = bound
        elif bound is None and (defined or name in self.lets):
            term = (
                Term(defined, (), (), scope.place(node)) if defined else self._named(name, scope.place(node))
            )
        else:
            raise missing_star
        indices = [n.name for n in defined.indices] if defined and defined.indices else list(self._positions)
        if self._is_origin(node.children) and not (defined and defined.indices):
            return self._output_of(term, node, scope)
        if not indices or not (term.is_series or free_indices(term) or isinstance(bound, LetArgument)):
            raise missing_star
        if len(node.children) != len(indices):
            if is_origin(node.children) and self.setting.mode is Mode.VARIABLES:
                return self._output_of(term, node, scope)
            raise InputError(f"{name} takes the arguments ({', '.join(indices)})")
        point = yield from self._terms(node.children, scope)
        if not isinstance(bound, LetArgument):
            return self._at(term, point, node, scope)
        inside = (part for child in node.children if not isinstance(child, Name) for part in child.walk())
        if any(isinstance(part, Name) and part.name == name for part in inside):  # As in j(j + 1).
            missing_star.cause += f" To substitute {name} in itself, write the inner one with its arguments"
            raise missing_star
        found = yield from self._argument(bound, tuple(point), node, scope)
        if found == term and not term.is_series and free_indices(term).isdisjoint(self.setting.coordinates):
            found = Term(table.SUM, (found,), (False,), scope.place(node))  # It carries the note.
            self.notes[found] = (
                f"{scope.let} is given a constant for {name}, so {name}(...) is that constant; "
                f"for a product, write {name}*(...)"
            )
        return found

    def _operation(self, operation: Defined, node: Call, scope: NameScope) -> Steps:
        scope.require_unmoved(f"{operation}(...)")
        if len(node.children) != operation.arity:
            raise InputError(
                f"{operation} takes {operation.arity} series, as in {heading_of(operation)}, "
                f"not {len(node.children)}"
            )
        operands = yield from self._terms(node.children, scope)
        return operation.of(*map(self.setting.series, operands), place=scope.place(node))

    def _function(self, operator: Operator, node: Call, scope: NameScope) -> Steps:
        named, place = self._product_named(node, scope), scope.place(node)
        operands = yield from self._terms(node.children[:-1] if named else node.children, scope)
        if operator is table.PRODUCT:
            term = self._functions.named_product(node.function.lower(), operands, place)
        else:
            if operator.sort is not Sort.SERIES:
                operands = [self._number(operand, scope) for operand in operands]
            term = self._functions.applied(operator, operands, named, place)
        if scope.moved and not is_pointwise(term, self.setting):
            scope.require_unmoved(f"{node.function}(...)")
        if scope.moved and term.is_series and self.setting.mode is Mode.SEQUENCES:
            if operator is table.PRODUCT:  # As a series, a factor would be 0 where it has no term.
                return table.TIMES.of(*(self._number(operand, scope) for operand in operands), place=place)
            # The operands are at the moved point already, so the result is taken at the file's own.
            return table.AT.of(term, *self.setting.point, place=place)
        return term

    def _product_named(self, node: Call, scope: NameScope) -> Product | None:
        """The last argument of a call such as log(f, cauchy)."""
        if len(node.children) > 1 and table.TABLE.get(node.function.lower()) in UNDER_ANY_PRODUCT:
            return self._as_product(node.children[-1], scope)
        return None

    def _as_product(self, node: Node, scope: NameScope) -> Product | None:
        node, scope = traced_back(node, scope)
        if not isinstance(node, Name) or any(
            node.name in own for own in (scope.bound, self._names, self.setting.parameters)
        ):
            return None
        return NAMED.get(node.name.lower())

    def _fold(self, operator: Operator, node: Call, scope: NameScope) -> Steps:
        keyword = node.function.lower()
        if len(node.children) != 4 or not isinstance(index := node.children[1], Name):
            raise InputError(f"write {keyword}(E, k, first, last), as in {keyword}(k^2, k, 1, n)")
        name = index.name
        taken = (
            name in self.defined
            or name in self.lets
            or (name in self.setting.parameters and not scope.symbolic)
        )
        if taken or (name in self._positions and self.setting.mode is Mode.VARIABLES):
            raise InputError(f"{name} has a meaning already; take another name", scope.place(index).offset)
        bounds = [self._number(bound, scope) for bound in (yield from self._terms(node.children[2:], scope))]
        k, hidden = Symbol(name, sort=Sort.INDEX), scope.hidden | ({name} & self._positions.keys())
        inside = evolve(scope, bound={**scope.bound, name: k.of()}, in_a_sum=True, hidden=hidden)
        body = self._number((yield node.children[0], inside), inside)
        if any(operand.is_series for operand in (body, *bounds)):
            raise InputError(f"the terms and the bounds of {keyword} are numbers, and no series")
        return operator.of(body, *bounds, details=(k,), place=scope.place(node))

    def _coefficient(self, node: Call, scope: NameScope) -> Steps:
        if (inner := self.of_power_series) is None:
            raise InputError(
                "coefficient is that of a power series, so the file needs a line such as: variables x"
            )
        if (domain := self.setting.domain) and domain.modulus:
            raise InputError(
                f"modulo {domain.modulus}, a power series is given by the residues of its derivatives at the "
                "origin, and those do not determine its coefficients"
            )
        if len(node.children) != 1 + len(inner.setting.coordinates):
            variables = ", ".join(inner.setting.alphabet)
            raise InputError(
                f"coefficient takes a power series, and then an exponent for each of {variables}"
            )
        if inner is self:
            scope.require_unmoved("a coefficient")
            f = yield node.children[0], scope
        else:
            for part in names_in_trees(node.children[:1]):
                if part.name in scope.bound or (part.name in self._names and part.name not in inner._names):
                    cause = f"{part.name} belongs to the sequences, and cannot stand in a power series"
                    raise InputError(cause, scope.place(part).offset)
            f = inner.term(
                node.children[0], NameScope(scope.text, scope.line, inner.setting.point, offset=scope.offset)
            )
        exponents = [self._number(term, scope) for term in (yield from self._terms(node.children[1:], scope))]
        if any(exponent.is_series for exponent in exponents):
            raise InputError("the exponents of a coefficient are whole numbers, and no series")
        return table.COEFFICIENT.of(inner.setting.series(f), *exponents, place=scope.place(node))

    # Lets with arguments.

    def _let(self, node: Name | Call, scope: NameScope) -> Steps:
        """Its right side is read anew at each use, since the sorts of its arguments may differ."""
        let = self.lets[node.name]
        assert isinstance(let.left, Call)
        names = arguments_of(let.left)
        given = node.children or tuple(
            Name(node.offset, (), name) for name in names if name in self._positions
        )
        if len(given) != len(names):
            raise InputError(f"write {node.name} with its arguments: {node.name}({', '.join(names)})")
        terms: dict[str, Term] = {}
        for name, child in zip(names, given, strict=True):
            if name in self._positions or not self._as_product(child, scope):
                terms[name] = yield child, scope
        point = tuple(
            self._number(terms[name], scope) if name in terms else scope.point[i]
            for name, i in self._positions.items()
        )
        bound = {
            name: LetArgument(child, scope, terms.get(name), point)
            for name, child in zip(names, given, strict=True)
            if name not in self._positions
        }
        moved = scope.moved or (node.name if point != self.setting.point else None)
        place = scope.place(node)
        inside = evolve(
            scope,
            point=point,
            bound=bound,
            moved=moved,
            hidden=scope.hidden - {*names},
            let=node.name,
            offset=place.offset,
        )
        body = yield let.right, inside
        return Term(table.LET, (body,), (Symbol(node.name), tuple(terms.values())), place)

    def _argument(
        self, argument: LetArgument, point: tuple[Term, ...], node: Name | Call, scope: NameScope
    ) -> Steps:
        """What a let was given, at a point."""
        term = argument.require_term()
        if point == argument.point:
            if isinstance(node, Name) and free_indices(term) & {*self.setting.coordinates}:
                for index in scope.hidden - argument.scope.hidden:
                    scope.require_visible(index, node.name)
            if point == argument.scope.point:
                return term
            if isinstance(node, Name):
                return self._number(term, argument.scope)
        point = tuple(self._number(index, scope) for index in point)
        return (yield argument.tree, evolve(argument.scope, point=point, moved="this argument"))


def _require_termwise(node: Node) -> None:
    """In SymPy these are about the value at each index, and here they would be about the whole series."""
    if isinstance(node, tree.Derivative):
        raise InputError("a sequence has no derivative by its index; a shift is written f(n + 1)")
    if isinstance(node, Call) and node.function in ("exp", "log") and node.name != node.function:
        raise InputError(f"SymPy's {node.function} of the terms of a sequence is not rational")
