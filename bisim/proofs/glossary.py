"""The names in one document, and the definitions of those that its printer has introduced."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Container, Hashable, Iterable, Sequence
from itertools import chain, count
from string import digits

from bisim.kernel.statement import Law, Statement
from coalg.scalars import ordinary, parameters_in
from coalg.terms import Symbol, Term, subterms, table
from coalg.terms.calculus import UNDER_A_PRODUCT
from coalg.terms.multiplication import Multiplication
from products.rules.named import NAMED

_KEYWORDS = re.compile(
    "alphabet|product|parameters?|sequences?|variables?|let|show|check|find|assume|modulo|not|with|forall|"
    "commutative|ε",
    re.IGNORECASE,
)
_CALLED_TOO = (table.SUM_OVER, table.PRODUCT_OVER, table.COEFFICIENT, *table.TRIGONOMETRIC.values())
# The functions that are printed for operators of another name.
_SPELT_WITH = {
    table.DELAY: "cons",
    table.CONCATENATION: "cauchy",
    table.GEOMETRIC: "star",
    table.ONES: "star",
    table.SUBSTITUTION: "compose",
    table.REVERSION: "revert",
}


def is_name(text: str) -> bool:
    """Whether a file reads it as this very name."""
    plain = re.fullmatch(r"[^\W\d]\w*", text) and unicodedata.normalize("NFKC", text) == text
    return bool(plain) and not text.startswith(("δ_", "\\"))


def looks_built_in(name: str) -> bool:
    """The engine calls a series that it makes after the function that has made it."""
    return name in table.TABLE or name in NAMED or name == "inv"


def names_in(statement: Statement) -> set[str]:
    """Those that the user has given to series, operations and lets."""
    return {*statement.heading.lets, *(symbol.name for law in laws_in(statement) for symbol in law.free)}


def laws_in(statement: Statement) -> tuple[Law, ...]:
    beside = laws_in(other) if (other := statement.heading.power_series) else ()
    return *statement.definitions, *statement.heading.unassumed, *statement.claims, *beside


def coordinates_in(statement: Statement) -> tuple[Symbol, ...]:
    beside = other.heading.coordinates if (other := statement.heading.power_series) else ()
    return *statement.heading.coordinates, *beside


def parts_of(statement: Statement) -> list[Term]:
    """The subterms of all its laws. A printer lists them once, as a large automaton has very many."""
    return list(subterms(term for law in laws_in(statement) for term in law.terms))


def products_in_terms(statement: Statement, parts: Iterable[Term]) -> list[Multiplication]:
    found = dict.fromkeys(t.details[0] for t in parts if t.operator in UNDER_A_PRODUCT and t.details[0])
    return list(dict.fromkeys(product.over(statement.alphabet) for product in found))


def parameters_of(
    statement: Statement, parts: Iterable[Term], products: Iterable[Multiplication]
) -> tuple[str, ...]:
    terms = chain(parts, subterms(rule for product in products for rule in product.rules))
    values = [c for t in terms if t.operator in (table.NUMBER, table.GEOMETRIC) for c in t.details]
    values += statement.domain.equations if statement.domain else ()
    return tuple(dict.fromkeys([*statement.heading.parameters, *ordinary(parameters_in(values))]))


class Glossary:
    """The user's names are kept wherever a file could tell them apart.

    `lets` and `operations` have the lines that define what has been printed so far, each let after those
    that it uses. `gaps` says what has been printed although no file can say it.

    In a proof, `around` is the user's statement. No new name is one of its names.
    """

    def __init__(
        self,
        statement: Statement,
        parts: Sequence[Term],
        parameters: Iterable[str],
        around: Statement | None = None,
    ) -> None:
        self.lets: list[str] = []
        self.operations: list[str] = []
        self.gaps: dict[str, None] = {}
        self.mentioned: dict[Symbol, None] = {}
        self.names: dict[Hashable, str] = {x: x.name for x in coordinates_in(statement)}
        laws = laws_in(statement)
        self._given = {*parameters, *self.names.values()}
        self._reserved = _functions_in(parts)
        self._reserved.update(f"{side}_{letter}" for side in "dr" for letter in statement.alphabet)
        self._of_lets = {str(term.details[0]) for term in parts if term.operator is table.LET}
        self._bound: set[str] = set()
        self._of_the_user = names_in(around) if around else set()
        # The lets without arguments that the claims rest on.
        needed = (*statement.claims, *statement.needed(statement.claims)) if self._of_lets else ()
        used = subterms(term for law in needed for term in law.terms)
        self.plain_lets = list(dict.fromkeys(t for t in used if t.operator is table.LET and not t.details[1]))
        free = frozenset().union(*(law.free for law in laws))
        symbols = dict.fromkeys([t.operator for t in parts if t.operator in free])
        is_inner = around is not None and around is not statement
        made = {f for f in symbols if is_inner and looks_built_in(f.name) and f.name not in self._of_the_user}
        # Those that can keep their names come first, so that no new name takes the place of one.
        for symbol in symbols:
            if (
                symbol not in made
                and symbol not in self.names
                and self._first(symbol.name, self._of_lets) == symbol.name
            ):
                self.names[symbol] = symbol.name
                self._given.add(symbol.name)
        numbered = (name for name in self._of_the_user if name[-1:].isdigit())
        self._stems = {name.rstrip(digits) for name in (*self._given, *self._of_lets, *numbered)}
        for symbol in symbols:
            self.name(symbol, "s" if symbol in made else symbol.name)

    def name(self, key: Hashable, wanted: str, is_a_let: bool = False) -> str:
        """The name of one thing throughout the document."""
        if key not in self.names:
            is_its_own = is_a_let and self._first(wanted, self._bound) == wanted
            avoided = self._bound, self._of_lets, self._of_the_user
            self.names[key] = wanted if is_its_own else self._first(wanted, *avoided)
            self._given.add(self.names[key])
            self._stems.add(self.names[key].rstrip(digits))
        return self.names[key]

    def bound(self, wanted: str, around: Container[str]) -> str:
        """A name that holds only within a law, a sum or a definition."""
        name = self._first(wanted, self._of_lets, around)
        self._bound.add(name)
        self._stems.add(name.rstrip(digits))
        return name

    def stem(self, *choices: str) -> str:
        """A beginning for numbered labels, with which none of the user's names could be confused."""
        longer = (choices[0] + "x" * k for k in count(1))
        return next(stem for stem in chain(choices, longer) if stem not in self._stems)

    def function(self, name: str) -> str:
        """A file reads the name of a function in any case, so the user may keep the usual spelling."""
        self._reserved.add(name)
        return name.upper() if name in self._given else name

    def _first(self, wanted: str, *avoided: Container[str]) -> str:
        if not is_name(wanted):
            wanted = re.sub(r"\W|^[\d_]+", "", wanted, flags=re.ASCII).lstrip("0123456789") or "s"
        stem = f"{wanted}_" if wanted[-1].isdigit() else wanted
        for k in count():
            name = f"{stem}{k}" if k else wanted
            if not _KEYWORDS.fullmatch(name) and not any(
                name in names for names in (self._given, self._reserved, *avoided)
            ):
                return name
        raise AssertionError


def _functions_in(parts: Iterable[Term]) -> set[str]:
    """The functions that these terms are printed with."""
    found = set()
    for term in parts:
        operator = term.operator
        if (isinstance(operator, table.BuiltIn) and operator.called) or operator in _CALLED_TOO:
            found.add(operator.name)
        if operator in _SPELT_WITH:
            found.add(_SPELT_WITH[operator])
        if operator in UNDER_A_PRODUCT and term.details[0] and term.details[0].name in NAMED:
            found.add(term.details[0].name)
    return found
