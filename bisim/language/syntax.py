"""From the lines of a problem file to its statements. No word is reserved: its place decides."""

from __future__ import annotations

import re
from collections.abc import Iterator
from difflib import get_close_matches

from bisim.claims.claim import Kind
from bisim.equations.equation import Equation
from bisim.language.statements import (
    Check,
    Declaration,
    Definition,
    FindIdentities,
    FindWhere,
    ProductStatement,
    Show,
    Statement,
)
from bisim.source import lines_of
from coalg.errors import InputError, unknown
from coalg.expressions import parse
from coalg.expressions.parser import plain_name
from coalg.expressions.tree import Call, Name, Node
from products.rules.named import NAMED

MAX_LISTED = 10_000  # Names or expressions in one list.

_KEYWORDS = ("alphabet", "product", "parameters", "sequences", "variables", "let", "show", "check", "find")
_SINGULARS = {"parameter": "parameters", "sequence": "sequences", "variable": "variables"}
_BARE_CLAIMS: dict[str, Kind] = {"laws": "laws", "solvable": "solvable"}

# As in the grammar of expressions.
_SIGNS, _OPERATORS, _PRIMES = "-+‐‑‒–—−", "*·⋅∙•×∗/÷∕⁄^ˆ", "'′’‘ʹʼ´″‴"
_QUOTED = re.compile(r'["“„«][^"“”„«»#]*["“”»]')
_DERIVATIVE = re.compile("[dr]_|δ")
_ENDS_IN_OPERATOR = re.compile(rf"([{_SIGNS}{_OPERATORS}({{,]|\\cdot|\\times)$")
_ENDS_IN_DERIVATIVE = re.compile(r"(\b[dr]_|[δ∂])\w+$")
# What follows the name of a series at the start of its equation: (0) =, (n+1) =, or a prime.
_NAMED_SO = re.compile(rf"""\(([\s0-9ε,"]*|(?=[^()]*\+\s*[0-9])[^()]*)\)\s*[:&]?=|[{_PRIMES}]""")
# Marks that no editor shows, and LaTeX's brackets round a formula.
_BLANK = re.compile(r"[\ufeff\u200b-\u200f\u202a-\u202e\u2060\xad]|\\[][()]")


def statements(text: str) -> Iterator[Statement]:
    for number, whole in enumerate(lines_of(text), 1):
        if whole and (line := _essential(whole)):
            with Statement(number, line).place():
                statement = _Line(number, line).statement()
            yield statement


def _essential(line: str) -> str:
    """Without its comment, or the punctuation that ends a formula in a paper. No column moves."""
    line = _BLANK.sub(lambda mark: " " * len(mark[0]), line.partition("#")[0]).rstrip().rstrip(" \t,;$\\")
    return line if line.endswith("..") else line.removesuffix(".").rstrip()  # 0.33... is not 0.33.


class _Line:
    def __init__(self, number: int, text: str) -> None:
        self.number, self.text = number, text
        # Keywords are looked for where words in quotes have been blanked out.
        self.bare = _QUOTED.sub(lambda word: '"' * len(word[0]), text)

    def starts(self, pattern: str, position: int) -> re.Match[str] | None:
        return re.compile(rf"\s*({pattern})\b", re.IGNORECASE).match(self.bare, position)

    def keyword(self, pattern: str, start: int) -> re.Match[str] | None:
        """The first such word after a whole expression or list. Where an operand is due, it is a name."""
        first = len(self.bare) - len(self.bare[start:].lstrip())
        fallback = None
        for word in re.compile(rf"(?<!\w){pattern}(?!\w)", re.IGNORECASE).finditer(self.bare, first + 1):
            before = self.bare[max(start, word.start() - 60) : word.start()].rstrip()
            if _ENDS_IN_DERIVATIVE.search(before):  # Unless r_1 is a name, as in: show r_1 at 3.
                fallback = fallback or word
            elif not _ENDS_IN_OPERATOR.search(before):
                return word
        return fallback

    def statement(self) -> Statement:
        head = self.starts(r"[^\W\d]\w*", 0)
        keyword = _SINGULARS.get(head[1].lower(), head[1].lower()) if head else ""
        start = head.end() if head else 0
        # A series may be named like a keyword: check(0) = 1, check' = 2.
        if keyword not in _KEYWORDS or _NAMED_SO.match(self.bare, start):
            no_equation = re.match(r"\s+[^\W\d]|[^=≔＝]*$", self.bare[start:])
            if head and no_equation and not _DERIVATIVE.match(head[1]):
                raise unknown("statement", head[1], _KEYWORDS, head.start(1))
            return Definition(self.number, self.text, Equation.parse(self.text, self.number))
        if keyword in ("let", "show", "check", "find"):
            return getattr(self, f"_{keyword}")(start)
        if colon := re.compile(r"\s*(:=|[:=])").match(self.bare, start):
            start = colon.end()
        if keyword == "product":
            return self._product(start)
        return Declaration(self.number, self.text, keyword, self.names(start, None, keyword == "alphabet"))

    def names(self, start: int, end: int | None, letters: bool = False) -> dict[str, int]:
        found: dict[str, int] = {}
        listing = self.text[start:end]
        if braces := re.fullmatch(r"([\s$]*\\?\{)(.*?)\\?\}", listing.rstrip()):
            start, listing = start + braces.end(1), braces[2]
        for item in re.finditer(r"[^\s,$]+", listing):
            offset = start + item.start()
            name = plain_name(item[0], offset)
            if not re.fullmatch(r"\w+" if letters else r"[^\W\d]\w*", name):
                raise InputError(f"{item[0][:40]!r} is not a name: a name has letters, digits and _", offset)
            if name in found:
                raise InputError(f"{name} is listed twice", offset)
            found[name] = offset
            _require_short(len(found), offset)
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
                _require_short(len(found), mark.start())
        return found

    def _product(self, start: int) -> Statement:
        rule = self.starts("rule", start)
        on = self.keyword("on", rule.end() if rule else start)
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
        keyword = self.keyword(r"(up\s*to|at)", start)
        if not keyword:
            raise InputError('show needs "up to" and a length, or "at" and a word or index', len(self.text))
        expression = (parse(self.text, start, keyword.start()),)
        if keyword[0].lower() != "at":
            return Show(self.number, self.text, expression, up_to=parse(self.text, keyword.end()))
        brackets = re.compile(r"\s*\(([^(),]*,[^()]*)\)").fullmatch(self.bare, keyword.end())
        places = self.expressions(*(brackets.span(1) if brackets else (keyword.end(),)))
        return Show(self.number, self.text, expression, at=tuple(tree for tree, _ in places))

    def _check(self, start: int) -> Statement:
        negation = self.starts("not", start)
        after = self.bare[negation.end() :].lstrip()[:1] if negation else ""
        if not negation or after in f"=:≔＝{_OPERATORS}{_PRIMES}":
            return Check(self.number, self.text, *self.claim(start), expected=True)
        doubtful = negation.start(1) if after in _SIGNS or self.bare[negation.end()] == "(" else None
        return Check(self.number, self.text, *self.claim(negation.end()), expected=False, doubtful=doubtful)

    def claim(self, start: int) -> tuple[Kind, tuple[Node, ...]]:
        if unequal := re.compile(r"!=|≠|<>|\\neq?\b").search(self.bare, start):
            raise InputError("to claim that two series differ, write: check not E = E", unequal.start())
        if re.search("[=≔＝]", self.bare[start:]):
            equation = Equation.parse(self.text, self.number, start)
            return "equal", (equation.left, equation.right)
        forms = "a claim is E = E, commutative E, laws or solvable"
        if not (head := self.starts(r"\w+", start)):
            raise InputError(forms, start)
        word = head[1].lower()
        if word == "commutative":
            return "commutative", (parse(self.text, head.end()),)
        if word in _BARE_CLAIMS and head.end() == len(self.text):
            return _BARE_CLAIMS[word], ()
        near = get_close_matches(word[:80], {"commutative", *_BARE_CLAIMS} - {word}, 1)
        raise InputError(forms + "".join(f"; did you mean {name!r}?" for name in near), head.start(1))

    def _find(self, start: int) -> Statement:
        if among := self.starts(r"identities\s+in", start):
            return self._identities(among.end())
        if not (where := self.keyword("where", start)):
            raise InputError('write "find p, q where CLAIM" or "find identities in f, g up to degree 2"')
        return FindWhere(self.number, self.text, *self.claim(where.end()), self.names(start, where.start()))

    def _identities(self, start: int) -> Statement:
        if not (bound := self.keyword(r"up\s*to\s+degree", start)):
            raise InputError('find identities needs "up to degree" and a number', len(self.text))
        listed = self.expressions(start, bound.start())
        trees = {tree.name if isinstance(tree, Name) else f"({text})": tree for tree, text in listed}
        if len(trees) < len(listed):
            raise InputError("a series is listed twice", start)
        degree = parse(self.text, bound.end())
        return FindIdentities(self.number, self.text, tuple(trees.values()), tuple(trees), degree)


def _require_short(count: int, offset: int) -> None:
    if count > MAX_LISTED:
        raise InputError(f"this list is longer than the limit of {MAX_LISTED:,}", offset)
