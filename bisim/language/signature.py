"""What a problem file declares: its kind, its letters, its parameters and its product."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from bisim.language.assumptions import domain_of
from bisim.language.statements import Bracket, Declaration, FileStatement, ProductStatement
from bisim.reading.setting import Mode, Setting
from coalg.alphabet import STREAM, Alphabet
from coalg.errors import InputError
from products import Product, mixed
from products.rules.brackets import BracketReader, Brackets, stuffle
from products.rules.named import NAMED
from products.rules.reading import RuleReader
from products.rules.rule import Rule


class Signature:
    def __init__(self, statements: Sequence[FileStatement]) -> None:
        self._read_declarations([s for s in statements if isinstance(s, Declaration)])
        self.stuffled: tuple[str, ...] = ()  # The letters of a stuffle, in the order of their weights.
        self.domain = domain_of(statements, self.parameters)
        products = [s for s in statements if isinstance(s, ProductStatement)]
        product = self._read_product(products, [s for s in statements if isinstance(s, Bracket)])
        self._product = product.within(self.domain) if product and self.domain else product

    def _read_declarations(self, declarations: Sequence[Declaration]) -> None:
        self.headers: dict[Mode, Declaration] = {}  # The statements that introduce letters.
        self.parameters: dict[str, None] = {}
        for statement in declarations:
            if statement.keyword != "parameters":
                with statement.place():
                    self._read_header(Mode(statement.keyword), statement)
        alphabets = {mode: Alphabet.of(list(header.names)) for mode, header in self.headers.items()}
        self.alphabets = alphabets or {Mode.ALPHABET: STREAM}
        self.mode, self.alphabet = next(iter(self.alphabets.items()))
        coordinates = [a for mode, letters in alphabets.items() if mode is not Mode.ALPHABET for a in letters]
        for statement in declarations:
            for name, offset in statement.names.items() if statement.keyword == "parameters" else ():
                with statement.place(offset):
                    if name in self.parameters or name in coordinates:
                        raise InputError(f"{name} has been declared already")
                self.parameters[name] = None

    def _read_header(self, mode: Mode, statement: Declaration) -> None:
        """Sequences and power series may share a file."""
        for other, header in self.headers.items():
            if {mode, other} != {Mode.SEQUENCES, Mode.VARIABLES}:
                raise InputError(f"the letters have been declared already, on line {header.line}")
            if twice := [name for name in statement.names if name in header.names]:
                raise InputError(f"{twice[0]} has been declared already", statement.names[twice[0]])
        self.headers[mode] = statement

    def _read_product(
        self, statements: Sequence[ProductStatement], brackets: Sequence[Bracket]
    ) -> Product | None:
        owners = self._owners(statements) if statements else {}
        merging = [a for a, statement in owners.items() if statement.name == "quasishuffle"]
        table = self._read_brackets(brackets, merging)
        products: dict[ProductStatement, Product] = {}
        for statement in statements:
            with statement.place():
                products[statement] = self._one_product(statement, owners, table)
        if len(statements) == 1 and not statements[0].letters:
            return products[statements[0]]
        return mixed({letter: products[owner] for letter, owner in owners.items()}) if owners else None

    def _owners(self, statements: Sequence[ProductStatement]) -> dict[str, ProductStatement]:
        """The statement for each letter. One for some letters overrides one for all."""
        owners: dict[str | None, ProductStatement] = {}
        for statement in statements:
            with statement.place():
                if self.mode is not Mode.ALPHABET:
                    raise InputError(
                        f"a file of {self.mode} has its own product, so it takes no product statement"
                    )
            for letter, offset in statement.letters.items() or [(None, None)]:  # None stands for all.
                with statement.place(offset):
                    if letter in owners:
                        raise InputError(f"the product of {letter or 'all letters'} is given twice")
                    owners[letter and self.alphabet.letter(letter)] = statement
        for letter in self.alphabet:
            if letter not in owners and None not in owners:
                raise self._no_product(letter)
        return {letter: owners.get(letter) or owners[None] for letter in self.alphabet}

    def _read_brackets(self, brackets: Sequence[Bracket], merging: Sequence[str]) -> Brackets:
        """A bracket adds to the rules of the letters in its value, so those must be the quasi-shuffle's."""
        table, reader = Brackets(self.alphabet), BracketReader(self.alphabet, self.parameters)
        for bracket in brackets:
            with bracket.place():
                if not merging:
                    raise InputError("a bracket needs the line: product quasishuffle")
                for letter, offset in bracket.letters:
                    with bracket.place(offset):
                        self.alphabet.letter(letter)
                with bracket.place(bracket.value.offset):
                    value = reader.letters(reader.evaluate(bracket.value))
                    if others := [a for a in value if a not in merging]:
                        raise InputError(
                            f"{others[0]} has another product, so no bracket can give that letter"
                        )
                table.add(bracket.letters[0][0], bracket.letters[1][0], value)
        return table

    def _one_product(
        self, statement: ProductStatement, owners: dict[str, ProductStatement], brackets: Brackets
    ) -> Product:
        if statement.rule:
            reader, several = RuleReader(self.parameters), len(statement.letters or self.alphabet) > 1
            return Product(Rule(reader.form(reader.evaluate(statement.rule), several, self.alphabet)))
        if statement.name == "quasishuffle":
            return brackets.product()
        if statement.name != "stuffle":
            return NAMED[str(statement.name)]
        own = tuple(statement.letters or (a for a, owner in owners.items() if owner is statement))
        if own != self.alphabet.letters[: len(own)]:
            raise InputError(
                "the weights of the stuffle could count its own letters or the whole alphabet; "
                "put its letters first in the alphabet, in the order of their weights"
            )
        self.stuffled = own
        return stuffle(self.alphabet)

    def _no_product(self, letter: str) -> InputError:
        error = InputError(
            f"the letter {letter} has no product: add a line such as: product shuffle on {letter}"
        )
        if header := self.headers.get(Mode.ALPHABET):
            error.text, error.line, error.offset = header.text, header.line, header.names[letter]
        return error

    def setting(self) -> Setting:
        """The setting of a file over an alphabet. Equations in indices or variables make their own."""
        no_product = partial(self._no_product, self.alphabet.letters[0])
        return Setting(Mode.ALPHABET, self.alphabet, self.parameters, self.domain, self._product, no_product)
