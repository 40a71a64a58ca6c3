"""What a problem file declares: its kind, its letters, its parameters and its product."""

from __future__ import annotations

from collections.abc import Sequence

from bisim.language.statements import (
    Declaration,
    ProductStatement,
    Statement,
)
from coalg.alphabet import STREAM, Alphabet
from coalg.errors import InputError
from products import Product, mixed
from products.rules.named import NAMED
from products.rules.reading import RuleReader
from products.rules.rule import Rule


class Signature:
    def __init__(self, statements: Sequence[Statement]) -> None:
        self._read_declarations([s for s in statements if isinstance(s, Declaration)])
        self._read_product([s for s in statements if isinstance(s, ProductStatement)])

    def _read_declarations(self, declarations: Sequence[Declaration]) -> None:
        self.header: Declaration | None = None  # The statement that introduces the letters.
        self.parameters: dict[str, None] = {}
        for statement in declarations:
            with statement.place():
                if statement.keyword != "parameters" and self.header:
                    raise InputError(f"the letters have been declared already, on line {self.header.line}")
                if statement.keyword != "parameters":
                    self.header = statement
        self.mode = self.header.keyword if self.header else "alphabet"
        self.alphabet = Alphabet.of(list(self.header.names)) if self.header else STREAM
        for statement in declarations:
            for name, offset in statement.names.items() if statement.keyword == "parameters" else ():
                with statement.place(offset):
                    if name in self.parameters or (self.mode != "alphabet" and name in self.alphabet.letters):
                        raise InputError(f"{name} has been declared already")
                self.parameters[name] = None

    def _read_product(self, statements: Sequence[ProductStatement]) -> None:
        """A product for some letters overrides one for all."""
        rules: dict[str | None, Product] = {}
        for statement in statements:
            with statement.place():
                if self.mode != "alphabet":
                    raise InputError(
                        f"a file of {self.mode} has its own product, so it takes no product statement"
                    )
                reader = RuleReader(self.parameters)
                product = (
                    Product(
                        Rule(
                            reader.form(
                                reader.evaluate(statement.rule),
                                len(statement.letters or self.alphabet) > 1,
                                self.alphabet,
                            )
                        )
                    )
                    if statement.rule
                    else NAMED[str(statement.name)]
                )
            for letter, offset in statement.letters.items() or [(None, None)]:  # None stands for all.
                with statement.place(offset):
                    if letter in rules:
                        raise InputError(f"the product of {letter or 'all letters'} is given twice")
                    rules[letter and self.alphabet.letter(letter)] = product
        self._product = rules.get(None)
        if rules.keys() - {None}:
            for letter in self.alphabet:
                if letter not in rules and None not in rules:
                    raise self._no_product(letter)
            self._product = mixed({letter: rules.get(letter) or rules[None] for letter in self.alphabet})

    def _no_product(self, letter: str) -> InputError:
        error = InputError(
            f"the letter {letter} has no product: add a line such as: product shuffle on {letter}"
        )
        if self.header:
            error.text, error.line, error.offset = (
                self.header.text,
                self.header.line,
                self.header.names[letter],
            )
        return error

    def product(self) -> Product:
        if self._product is None:
            raise self._no_product(self.alphabet.letters[0])
        return self._product
