"""Quasi-shuffles: the shuffle, in which two letters that meet may also merge into their bracket.

    au * bv = a(u * bv) + b(au * v) + [a, b](u * v)

(M. E. Hoffman, Quasi-shuffle products, 2000). So the rule for c is the shuffle's, plus d_a f * d_b g
as often as c occurs in [a, b].
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from typing import Any, TypeAlias

from coalg.alphabet import Alphabet, AlphabetLike
from coalg.display import TEXT
from coalg.errors import InputError, unknown
from coalg.expressions import Arithmetic, names_in
from coalg.expressions.symbols import as_declared
from coalg.expressions.tree import Node, Quoted
from coalg.polynomials import Polynomial
from coalg.scalars import ONE, Scalar, scalar
from coalg.terms import linear
from products.rules.form import EPSILON, FACTORS, factor, times
from products.rules.product import Product
from products.rules.reading import reading_of
from products.rules.rule import Rule

Letters: TypeAlias = dict[str, Scalar]  # A linear combination of letters.


class Brackets:
    """A symmetric table, which is 0 where nothing is given."""

    def __init__(self, alphabet: Alphabet) -> None:
        self.alphabet = alphabet
        self.given: dict[tuple[str, str], Letters] = {}

    def add(self, left: str, right: str, value: Letters) -> None:
        a, b = self.alphabet.letter(left), self.alphabet.letter(right)
        if (a, b) in self.given:
            raise InputError(f"the bracket [{a}, {b}] is given twice")
        if self.given.get((b, a), value) != value:
            raise InputError(
                f"a bracket is symmetric, but [{a}, {b}] differs from [{b}, {a}]; "
                "a product that is not commutative needs a rule"
            )
        self.given[a, b] = value

    def product(self, name: str | None = None) -> Product:
        terms: dict[str, dict[tuple[str, str], Scalar]] = {
            c: {(c, EPSILON): ONE, (EPSILON, c): ONE} for c in self.alphabet
        }
        for (a, b), value in self.given.items():
            for c, weight in value.items():
                terms[c][a, b] = terms[c][b, a] = weight
        written = {pair: TEXT.sum((c, a) for a, c in value.items()) for pair, value in self.given.items()}
        name = name or f"quasishuffle({written}, {list(self.alphabet)})"
        return Product({c: _rule(c, weights) for c, weights in terms.items()}, name)


def _rule(letter: str, weights: Mapping[tuple[str, str], Scalar]) -> Rule:
    return Rule(
        linear((c, times(factor(0, i, letter), factor(1, j, letter))) for (i, j), c in weights.items())
    )


class BracketReader(Arithmetic):
    """Names that are no letters are parameters: the listed ones, or any when there is no list."""

    def __init__(self, alphabet: Alphabet, parameters: Collection[str] | None) -> None:
        self.alphabet, self.parameters = alphabet, parameters

    def name(self, name: str) -> Polynomial:
        if name in self.alphabet.letters:
            if name in (self.parameters or ()):
                raise InputError(f'{name} is both a letter and a parameter; for the letter, write "{name}"')
            return Polynomial.variable((name[:],))
        if self.parameters is None or name in self.parameters:
            return Polynomial.variable(as_declared(name, self.parameters or ()))
        raise unknown("letter", name, (*self.alphabet, *self.parameters))

    def atom(self, node: Node) -> Any:
        if not isinstance(node, Quoted):
            return super().atom(node)
        word = self.alphabet.word(node.text)
        if len(word) != 1:
            raise InputError(f"a bracket is linear in letters, and {TEXT.word(word)} is no single letter")
        return Polynomial.variable(word)

    def letters(self, value: Scalar) -> Letters:
        """The coefficient of each letter in a value that has been read."""
        found = {}
        for monomial, c in Polynomial.of(value).collect((a,) for a in self.alphabet).items():
            if len(monomial) != 1 or monomial[0][1] != 1:
                fault = "a product of letters" if monomial else f"the term {TEXT.scalar(c)}, with no letter"
                raise InputError(f"a bracket is linear in the letters {self.alphabet}, but this has {fault}")
            found[monomial[0][0][0]] = _weight(c)
        return found


def _weight(value: object) -> Scalar:
    weight = scalar(value)
    if names := set(Polynomial.of(weight).used()).intersection(FACTORS):
        raise InputError(
            f"{min(names)} is a factor in every rule, so a bracket cannot have it as a parameter"
        )
    return weight


def quasishuffle(
    brackets: Mapping[Any, object], alphabet: AlphabetLike, *, parameters: Iterable[Any] | None = None
) -> Product:
    """The shuffle, plus a symmetric bracket of letters, which is 0 where none is given.

    A bracket is text or a SymPy expression that is linear in the letters, or a dictionary of coefficients.

    >>> from coalg import Series
    >>> a = Series.word("ab", "a")
    >>> quasishuffle({("a", "a"): "b"}, "ab")(a, a).terms(2)
    {('b',): 1, ('a', 'a'): 2}
    """
    letters = Alphabet.of(alphabet)
    if not isinstance(brackets, Mapping):
        raise InputError('the brackets are a dictionary, as in quasishuffle({("a", "a"): "b"}, "ab")')
    table = Brackets(letters)
    reader = BracketReader(letters, None if parameters is None else names_in(parameters))
    for pair, value in brackets.items():
        if not isinstance(pair, tuple) or len(pair) != 2:
            raise InputError(f'a bracket is of a pair of letters, such as ("a", "b"), and not of {pair!r}')
        left, right = map(str, pair)
        with reading_of(f"the bracket [{left}, {right}]"):
            table.add(left, right, _letters(value, reader))
    return table.product()


def _letters(value: object, reader: BracketReader) -> Letters:
    if isinstance(value, Mapping):
        terms = [(reader.alphabet.letter(str(a)), _weight(c)) for a, c in value.items()]
        return {a: c for a, c in terms if c}
    if isinstance(value, str) and value in reader.alphabet.letters:  # It need not be a name, as "2" is not.
        return {value: ONE}
    return reader.letters(reader.read(value))


def stuffle(alphabet: AlphabetLike) -> Product:
    """The quasi-shuffle in which the k-th letter has the weight k, and weights add.

    A weight beyond the last letter is dropped.

    >>> from coalg import Series
    >>> y = ["y1", "y2", "y3"]
    >>> stuffle(y)(Series.word(y, "y1"), Series.word(y, "y2")).terms(2)
    {('y3',): 1, ('y1', 'y2'): 1, ('y2', 'y1'): 1}
    """
    table = Brackets(Alphabet.of(alphabet))
    letters = table.alphabet.letters
    for i, a in enumerate(letters, 1):
        for b, merged in zip(letters, letters[i:], strict=False):
            table.add(a, b, {merged: ONE})
    return table.product(f"stuffle({list(letters)})")
