"""The statements of a problem file. This is their syntax; `problem` gives them a meaning."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import AbstractContextManager
from typing import Any

from attrs import frozen

from bisim.equations.equation import Equation
from bisim.source import lines_of
from coalg.errors import InputError, located, unknown
from coalg.expressions import parse
from coalg.expressions.parser import plain_name
from coalg.expressions.tree import Call, Name, Node
from products.rules.named import NAMED

_KEYWORDS = ("alphabet", "product", "parameters", "sequences", "variables", "let", "show", "check", "find")
_SINGULARS = {"parameter": "parameters", "sequence": "sequences", "variable": "variables"}
_QUOTED = re.compile(r'["“„«][^"“”„«»#]*["“”»]')
_NAMED_SO = re.compile(r"\([\s0-9ε,]*\)\s*:?=|\([^()]*\+\s*[0-9][^()]*\)\s*:?=|['′’]")
_DERIVATIVE = re.compile("[dr]_|δ")
_INVISIBLE = str.maketrans("\ufeff\u200b\u2060", "   ")


@frozen(eq=False)
class Statement:
    line: int
    text: str  # The whole line without its comment, so that offsets are columns.

    def place(self, offset: int | None = None) -> AbstractContextManager[None]:
        return located(
            self.text, self.line, len(self.text) - len(self.text.lstrip()) if offset is None else offset
        )


@frozen(eq=False)
class Declaration(Statement):
    keyword: str  # alphabet, parameters, sequences or variables.
    names: dict[str, int]  # With their offsets.


@frozen(eq=False)
class ProductStatement(Statement):
    name: str | None
    rule: Node | None
    letters: dict[str, int]  # None are listed for all letters.


@frozen(eq=False)
class Definition(Statement):
    equation: Equation
    name: str | None = None  # That of a let.


@frozen(eq=False)
class Claim:
    kind: str  # equal, commutative, laws or solvable.
    expressions: tuple[Node, ...] = ()


@frozen(eq=False)
class Show(Statement):
    expressions: tuple[Node]
    at: tuple[Node, ...] = ()
    up_to: Node | None = None


@frozen(eq=False)
class Check(Statement):
    claim: Claim
    expected: bool


@frozen(eq=False)
class FindWhere(Statement):
    claim: Claim
    parameters: dict[str, int]


@frozen(eq=False)
class FindIdentities(Statement):
    expressions: tuple[Node, ...]
    labels: tuple[str, ...]
    degree: Node


def statements(text: str) -> Iterator[Statement]:
    for number, whole in enumerate(lines_of(text), 1):
        line = whole.partition("#")[0].translate(_INVISIBLE).rstrip().removesuffix(";")
        if line.strip():
            with Statement(number, line).place():
                yield _Line(number, line).statement()


class _Line:
    def __init__(self, number: int, text: str) -> None:
        self.number, self.text = number, text
        # Keywords are looked for where words in quotes have been blanked out.
        self.bare = _QUOTED.sub(lambda word: '"' * len(word[0]), text)

    def starts(self, pattern: str, position: int) -> re.Match[str] | None:
        return re.compile(rf"\s*({pattern})\b", re.IGNORECASE).match(self.bare, position)

    def find(self, pattern: str, position: int) -> list[re.Match[str]]:
        return list(re.compile(rf"(?<!\w){pattern}(?!\w)", re.IGNORECASE).finditer(self.bare, position))

    def statement(self) -> Statement:
        head = self.starts(r"[^\W\d]\w*", 0)
        keyword = _SINGULARS.get(head[1].lower(), head[1].lower()) if head else ""
        start = head.end() if head else 0
        # A series may be named like a keyword: check(0) = 1, check' = 2.
        if keyword not in _KEYWORDS or _NAMED_SO.match(self.bare, start):
            if (
                head
                and not _DERIVATIVE.match(head[1])
                and re.match(r"\s+[^\W\d]|[^=≔＝]*$", self.bare[start:])
            ):
                raise unknown("statement", head[1], _KEYWORDS, head.start(1))
            return Definition(self.number, self.text, Equation.parse(self.text, self.number))
        if keyword in ("product", "let", "show", "check", "find"):
            return getattr(self, f"_{keyword}")(start)
        return Declaration(
            self.number, self.text, keyword, self.names(start, None, letters=keyword == "alphabet")
        )

    def names(self, start: int, end: int | None, letters: bool = False) -> dict[str, int]:
        found: dict[str, int] = {}
        listing = self.text[start:end]
        if braces := re.fullmatch(r"([\s:=]*\{)(.*)\}\s*", listing):
            start, listing = start + braces.end(1), braces[2]
        for item in re.finditer(r"[^\s,]+", listing):
            offset = start + item.start()
            name = plain_name(item[0].strip("$"), offset)
            if not re.fullmatch(r"\w+" if letters else r"[^\W\d]\w*", name):
                raise InputError(f"{item[0][:40]!r} is not a name: a name has letters, digits and _", offset)
            if name in found:
                raise InputError(f"{name} is listed twice", offset)
            found[name] = offset
        if not found:
            raise InputError("a list of names is missing here", start)
        return found

    def expressions(self, start: int, end: int | None = None) -> list[tuple[Node, str]]:
        """Separated by commas, each with its text."""
        end = len(self.text) if end is None else end
        found, depth = [], 0
        for mark in re.compile(r"[(){},]|$").finditer(self.bare, start, end):
            depth += (mark[0] in ("(", "{")) - (mark[0] in (")", "}"))
            if not mark[0] or (mark[0] == "," and not depth):
                found.append((parse(self.text, start, mark.start()), self.text[start : mark.start()].strip()))
                start = mark.end()
        return found

    def _product(self, start: int) -> Statement:
        rule = self.starts("rule", start)
        on = next(iter(self.find("on", start)), None)
        end = on.start() if on else len(self.text)
        letters = self.names(on.end(), None, letters=True) if on else {}
        if rule:
            return ProductStatement(self.number, self.text, None, parse(self.text, rule.end(), end), letters)
        name = self.text[start:end].strip()
        if name.lower() not in NAMED:
            raise unknown("product", name, (*NAMED, "rule"), end - len(self.text[start:end].lstrip()))
        return ProductStatement(self.number, self.text, name.lower(), None, letters)

    def _let(self, start: int) -> Statement:
        equation = Equation.parse(self.text, self.number, start)
        if not isinstance(equation.left, Name):
            hint = ", without arguments" * isinstance(equation.left, Call)
            raise InputError(f"let needs a name{hint}", equation.left.offset)
        return Definition(self.number, self.text, equation, equation.left.name)

    def _show(self, start: int) -> Statement:
        keywords = [
            k for k in self.find(r"(up\s*to|at)", start) if self._follows_expression(start, k.start())
        ]
        if not keywords:
            raise InputError('show needs "up to" and a length, or "at" and a word or index', len(self.text))
        keyword = keywords[0]
        expression = (parse(self.text, start, keyword.start()),)
        if keyword[0].lower() != "at":
            return Show(self.number, self.text, expression, up_to=parse(self.text, keyword.end()))
        brackets = re.compile(r"\s*\(([^()]*,[^()]*)\)\s*").fullmatch(self.bare, keyword.end())
        places = self.expressions(*(brackets.span(1) if brackets else (keyword.end(),)))
        return Show(self.number, self.text, expression, at=tuple(tree for tree, _ in places))

    def _follows_expression(self, start: int, position: int) -> bool:
        """Whether a word there is a keyword, and not a series with the same name."""
        before = self.bare[start:position].rstrip()
        return bool(before) and not re.search(r"([-+*/^(,−·]|\b[drδ]_\w+)$", before[-100:])

    def _check(self, start: int) -> Statement:
        negation = self.starts("not", start)
        if negation and re.match(r"\s*[=*^']", self.bare[negation.end() :]):
            negation = None
        return Check(self.number, self.text, self.claim(negation.end() if negation else start), not negation)

    def claim(self, start: int) -> Claim:
        if re.search("[=≔＝]", self.bare[start:]):
            equation = Equation.parse(self.text, self.number, start)
            return Claim("equal", (equation.left, equation.right))
        head: Any = self.starts(r"\w+", start)
        kind = head[1].lower() if head else ""
        if kind == "commutative":
            return Claim(kind, (parse(self.text, head.end()),))
        if kind in ("laws", "solvable") and not self.text[head.end() :].strip():
            return Claim(kind)
        hint = unknown("claim", kind, ("commutative", "laws", "solvable")).cause.partition("; ")[2]
        hint = f"; {hint}" if hint.startswith("did") else ""
        raise InputError(
            f"a claim is E = E, commutative E, laws or solvable{hint}", head.start(1) if head else start
        )

    def _find(self, start: int) -> Statement:
        if among := self.starts(r"identities\s+in", start):
            bound = self.find(r"up\s*to\s+degree", among.end())
            if not bound:
                raise InputError('find identities needs "up to degree" and a number', len(self.text))
            trees, texts = zip(*self.expressions(among.end(), bound[-1].start()), strict=True)
            labels = tuple(
                t.name if isinstance(t, Name) else f"({text})" for t, text in zip(trees, texts, strict=True)
            )
            if len(set(labels)) < len(labels):
                raise InputError("a series is listed twice", among.end())
            return FindIdentities(self.number, self.text, trees, labels, parse(self.text, bound[-1].end()))
        where = self.find("where", start)
        if not where:
            raise InputError('write "find p, q where CLAIM" or "find identities in f, g up to degree 2"')
        return FindWhere(
            self.number, self.text, self.claim(where[0].end()), self.names(start, where[0].start())
        )
