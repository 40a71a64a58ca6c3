"""What the headings of a file fix: its letters, its product, its notation and its domain."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from enum import StrEnum

from coalg.alphabet import Alphabet
from coalg.caching import cached_property
from coalg.domain import Domain
from coalg.errors import InputError
from coalg.terms import Sort, Symbol, Term, table
from products import Product, hadamard, shuffle


class Mode(StrEnum):
    """The keyword that declares the letters."""

    ALPHABET = "alphabet"
    SEQUENCES = "sequences"
    VARIABLES = "variables"


class Setting:
    """`no_product` makes the error for a use of the product where there is none."""

    def __init__(
        self,
        mode: Mode,
        alphabet: Alphabet,
        parameters: Iterable[str],
        domain: Domain | None = None,
        product: Product | None = None,
        no_product: Callable[[], InputError] = lambda: InputError("there is no product"),
    ) -> None:
        self.mode, self.alphabet, self.domain = mode, alphabet, domain
        self.parameters = dict.fromkeys(parameters)  # Equations from SymPy add theirs as they are read.
        self.declared_product = {Mode.SEQUENCES: hadamard, Mode.VARIABLES: shuffle}.get(mode, product)
        self._no_product = no_product
        sort = Sort.INDEX if mode is Mode.SEQUENCES else Sort.SERIES
        letters = () if mode is Mode.ALPHABET else alphabet.letters
        # The symbols of the indices, or of the variables.
        self.coordinates = tuple(Symbol(letter, sort=sort) for letter in letters)
        self.point = tuple(symbol.of() for symbol in self.coordinates)

    @property
    def product(self) -> Product:
        if self.declared_product is None:
            raise self._no_product()
        return self.declared_product

    @cached_property
    def has_automata(self) -> bool:
        """Whether its product has polynomial automata."""
        return bool(self.declared_product and self.declared_product.structures(self.alphabet))

    @property
    def origin(self) -> str:
        """What stands between the brackets of an output."""
        return ", ".join("0" * max(1, len(self.coordinates)))

    def require_fractional_powers(self) -> None:
        """They have their usual meaning for power series, and so under Cauchy's product."""
        if self.mode is not Mode.VARIABLES and not self.product.is_cauchy(self.alphabet):
            raise InputError(
                "under this product an exponent must be a whole number; a fractional power needs "
                "Cauchy's product or a file of variables, and a square root is sqrt(f)"
            )

    def series(self, term: Term) -> Term:
        """A number among series is that multiple of the unit. A formula in the indices is a sequence."""
        if term.is_series:
            return term
        if self.mode is not Mode.SEQUENCES:
            return table.CONSTANT.of(term, details=(self.declared_product,), place=term.place)
        if term.operator is table.AT and term.operands[1:] == self.point:
            return term.operands[0]
        return table.SEQUENCE.of(term, details=self.coordinates, place=term.place)
