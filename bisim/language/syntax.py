"""From the lines of a problem file to its statements. No word is reserved: its place decides."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable, Iterator
from difflib import get_close_matches

from bisim.claims.claim import Kind
from bisim.language.statements import (
    Assumption,
    Bracket,
    Check,
    Declaration,
    Definition,
    FileStatement,
    FindIdentities,
    FindRecurrence,
    FindWhere,
    Modulus,
    ProductStatement,
    Show,
    WrittenHypothesis,
)
from bisim.reading.equation import Equation
from bisim.source import lines_of
from coalg.errors import InputError, unknown
from coalg.expressions import parse
from coalg.expressions.names import plain_name
from coalg.expressions.tree import Call, Name, Node
from products.rules.named import NAMED

MAX_LISTED = 10_000  # Names or expressions in one list.

_KEYWORDS = ("alphabet", "product", "parameters", "sequences", "variables", "let", "show", "check", "find")
_LATER_KEYWORDS = ("assume", "modulo")  # If a file uses one as a name, an equation may begin with it.
_BRACKETED_PRODUCTS = ("quasishuffle", "stuffle")
_SINGULARS = {"parameter": "parameters", "sequence": "sequences", "variable": "variables"}
_BARE_CLAIMS: dict[str, Kind] = {"laws": "laws", "solvable": "solvable"}

# As in the grammar of expressions.
_SIGNS, _OPERATORS, _PRIMES = "-+‐‑‒–—−", "*·⋅∙•×∗/÷∕⁄^ˆ", "'′’‘ʹʼ´″‴"
_QUOTED = re.compile(r'["“„«][^"“”„«»#]*["“”»]')
_UNEQUAL = re.compile(r"!=|≠|<>|\\neq?\b")
_FOR_ALL = re.compile(r"\s*(for\s*all\s|∀|\\forall\b)(?=\s*[^\W\d]|\s*\\)", re.IGNORECASE)
_BRACKET = re.compile(r"[\s$]*\[([^][]*)\]\s*(:?=|≔)")
_DERIVATIVE = re.compile("[dr]_|δ")
_ENDS_IN_OPERATOR = re.compile(rf"([{_SIGNS}{_OPERATORS}({{,]|\\cdot|\\times)$")
_ENDS_IN_DERIVATIVE = re.compile(r"(\b[dr]_|[δ∂])\w+$")
# What follows the name of a series at the start of its equation: (0) =, (n+1) =, or a prime.
_NAMED_SO = re.compile(rf"""\(([\s0-9ε,"]*|(?=[^()]*\+\s*[0-9])[^()]*)\)\s*[:&]?=|[{_PRIMES}]""")
# Marks that no editor shows, and LaTeX's brackets round a formula.
_BLANK = re.compile(r"[\ufeff\u200b-\u200f\u202a-\u202e\u2060]|\\[][()]")
_OPERATOR = rf"[{_SIGNS}{_OPERATORS}]|\\cdot|\\times"
_GROUPING = re.compile(rf"(?:{_OPERATOR})\s*(\\[\[(])|(\\[\])])\s*(?:{_OPERATOR}|[{_PRIMES}])")


def statements(text: str) -> Iterator[FileStatement]:
    lines = [
        (n, line) for n, whole in enumerate(lines_of(text), 1) if whole and (line := _essential(n, whole))
    ]
    names = {word for word in _LATER_KEYWORDS if word in text.lower() and _is_named(word, lines)}
    for number, line in lines:
        with FileStatement(number, line).place():
            statement = _Line(number, line).statement(names)
        yield statement


def _is_named(word: str, lines: Iterable[tuple[int, str]]) -> bool:
    """Whether the file declares the word, or defines a series by that name."""
    declared = rf"(parameters?|sequences?|variables?)\b.*\b{word}\b|let\s+{word}\b"
    pattern = re.compile(rf"\s*({declared}|{word}\s*\([\s0-9ε,\"]*\)\s*[:&]?=)", re.IGNORECASE)
    return any(pattern.match(line) for _, line in lines)


def _essential(number: int, line: str) -> str:
    """The line without its comment or the punctuation that ends a formula in a paper. No column moves."""
    line = line.partition("#")[0]
    if inner := _GROUPING.search(line):
        with FileStatement(number, line).place(inner.start(inner.lastindex or 0)):
            raise InputError("LaTeX's \\( and \\) enclose a whole formula; to group terms, write ( and )")
    line = _BLANK.sub(lambda mark: " " * len(mark[0]), line).rstrip().rstrip(" \t,;$\\")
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

    def statement(self, names: Container[str]) -> FileStatement:
        if bracket := _BRACKET.match(self.bare):
            return self._bracket(bracket)
        head = self.starts(r"[^\W\d]\w*", 0)
        keyword = _SINGULARS.get(head[1].lower(), head[1].lower()) if head else ""
        start = head.end() if head else 0
        if keyword in _LATER_KEYWORDS and (keyword not in names or re.match(r"\s+[\w\\]", self.bare[start:])):
            start += self.bare.startswith(":", start)
            if keyword == "assume":
                return self._assume(start)
            return Modulus(self.number, self.text, parse(self.text, start))
        # A series may be named like a keyword: check(0) = 1, check' = 2.
        if keyword not in _KEYWORDS or _NAMED_SO.match(self.bare, start):
            no_equation = re.match(r"\s+[^\W\d]|[^=≔＝]*$", self.bare[start:])
            if head and no_equation and not _DERIVATIVE.match(head[1]):
                raise unknown("statement", head[1], (*_KEYWORDS, *_LATER_KEYWORDS), head.start(1))
            return Definition(self.number, self.text, Equation.parse(self.text, self.number))
        if read := {"let": self._let, "show": self._show, "check": self._check, "find": self._find}.get(
            keyword
        ):
            return read(start)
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
        """The expressions of a list with commas, each with its text."""
        return [(parse(self.text, i, j), self.text[i:j].strip()) for i, j in self.spans(start, end)]

    def spans(self, start: int, end: int | None = None) -> list[tuple[int, int]]:
        """The parts between the commas that no bracket encloses."""
        end = len(self.text) if end is None else end
        found, depth = [], 0
        for mark in re.compile(r"[(){},]|$").finditer(self.bare, start, end):
            depth += (mark[0] in ("(", "{")) - (mark[0] in (")", "}"))
            if not mark[0] or (mark[0] == "," and not depth):
                found.append((start, mark.start()))
                start = mark.end()
                _require_short(len(found), mark.start())
        return found

    def relation(self, start: int, end: int) -> WrittenHypothesis:
        """An equation or an inequation, within the line."""
        if sign := _UNEQUAL.search(self.bare, start, end):
            sides = parse(self.text, start, sign.start()), parse(self.text, sign.end(), end)
        else:
            equation = Equation.parse(self.text[:end] + " " * (len(self.text) - end), None, start)
            sides = equation.left, equation.right
        return WrittenHypothesis(Equation(*sides, self.text, self.number), bool(sign))

    def relations(self, start: int, end: int | None = None) -> tuple[WrittenHypothesis, ...]:
        try:
            return tuple(self.relation(*span) for span in self.spans(start, end))
        except InputError as error:
            error.text, error.line = self.text, self.number
            raise

    def _assume(self, start: int) -> FileStatement:
        if other := re.compile("[<>≤≥]").search(self.bare, start) or _UNEQUAL.search(self.bare, start):
            hint = "for p != 0, add a parameter u and assume p*u = 1"
            raise InputError(f"an assumption is an equation between parameters; {hint}", other.start())
        return Assumption(self.number, self.text, tuple(h.equation for h in self.relations(start)))

    def _bracket(self, bracket: re.Match[str]) -> FileStatement:
        listed = list(re.compile(r'[^\s,"“”]+').finditer(self.text, *bracket.span(1)))
        if len(listed) != 2:
            raise InputError("a bracket takes two letters, as in [a, b] = c", bracket.start(1))
        letters = tuple((plain_name(item[0], item.start()), item.start()) for item in listed)
        return Bracket(self.number, self.text, letters, parse(self.text, bracket.end()))

    def _product(self, start: int) -> FileStatement:
        rule = self.starts("rule", start)
        on = self.keyword("on", rule.end() if rule else start)
        end = on.start() if on else len(self.text)
        letters = self.names(on.end(), None, letters=True) if on else {}
        if rule:
            return ProductStatement(self.number, self.text, None, parse(self.text, rule.end(), end), letters)
        name = self.text[start:end].strip()
        known, plain = (*NAMED, *_BRACKETED_PRODUCTS), re.sub(r"(?<=quasi)[-‐– ]", "", name.lower())
        if plain not in known:
            raise unknown("product", name, (*known, "rule"), end - len(self.text[start:end].lstrip()))
        return ProductStatement(self.number, self.text, plain, None, letters)

    def _let(self, start: int) -> FileStatement:
        equation = Equation.parse(self.text, self.number, start)
        if not isinstance(equation.left, Name | Call):
            raise InputError("let needs a name", equation.left.offset)
        return Definition(self.number, self.text, equation, equation.left.name)

    def _show(self, start: int) -> FileStatement:
        keyword = self.keyword(r"(up\s*to|at)", start)
        if not keyword:
            raise InputError('show needs "up to" and a length, or "at" and a word or index', len(self.text))
        expression = (parse(self.text, start, keyword.start()),)
        if keyword[0].lower() != "at":
            return Show(self.number, self.text, expression, up_to=parse(self.text, keyword.end()))
        brackets = re.compile(r"\s*\(([^(),]*,[^()]*)\)").fullmatch(self.bare, keyword.end())
        places = self.expressions(*(brackets.span(1) if brackets else (keyword.end(),)))
        return Show(self.number, self.text, expression, at=tuple(tree for tree, _ in places))

    def _check(self, start: int) -> FileStatement:
        negation = self.starts("not", start)
        after = self.bare[negation.end() :].lstrip()[:1] if negation else ""
        if not negation or after in f"=:≔＝{_OPERATORS}{_PRIMES}":
            return self._checked(start, True, None)
        doubtful = negation.start(1) if after in _SIGNS or self.bare[negation.end()] == "(" else None
        return self._checked(negation.end(), False, doubtful)

    def _checked(self, start: int, expected: bool, doubtful: int | None) -> FileStatement:
        if not (head := _FOR_ALL.match(self.bare, start)):
            return Check(self.number, self.text, *self.claim(start), expected, doubtful)
        if not (colon := re.compile(":(?!=)").search(self.bare, head.end())):
            raise InputError("a law needs a colon, as in: check for all f, g: f + g = g + f", head.start(1))
        word = self.keyword("with", head.end())
        word = word if word and word.end() <= colon.start() else None
        variables = self.names(head.end(), (word or colon).start())
        hypotheses = self.relations(word.end(), colon.start()) if word else ()
        sides, kind = self.claim(colon.end())
        if kind != "equal":
            raise InputError("a law for all series is an equation", colon.end())
        return Check(self.number, self.text, sides, kind, expected, doubtful, variables, hypotheses)

    def claim(self, start: int) -> tuple[tuple[Node, ...], Kind]:
        if unequal := _UNEQUAL.search(self.bare, start):
            raise InputError("to claim that two series differ, write: check not E = E", unequal.start())
        if re.search("[=≔＝]", self.bare[start:]):
            equation = Equation.parse(self.text, self.number, start)
            return (equation.left, equation.right), "equal"
        forms = "a claim is E = E, commutative E, laws or solvable"
        if not (head := self.starts(r"\w+", start)):
            raise InputError(forms, start)
        word = head[1].lower()
        if word == "commutative":
            return (parse(self.text, head.end()),), "commutative"
        if word in _BARE_CLAIMS and head.end() == len(self.text):
            return (), _BARE_CLAIMS[word]
        near = get_close_matches(word[:80], {"commutative", *_BARE_CLAIMS} - {word}, 1)
        raise InputError(f"{forms}; did you mean {near[0]!r}?" if near else forms, head.start(1))

    def _find(self, start: int) -> FileStatement:
        if among := self.starts(r"identities\s+in", start):
            return self._identities(among.end())
        if not (where := self.keyword("where", start)):
            if subject := self.starts(r"(an?\s+)?recurrence\s+for", start):
                return FindRecurrence(self.number, self.text, (parse(self.text, subject.end()),))
            raise InputError(
                'write "find p, q where CLAIM", "find identities in f, g up to degree 2" '
                'or "find recurrence for f"'
            )
        return FindWhere(self.number, self.text, *self.claim(where.end()), self.names(start, where.start()))

    def _identities(self, start: int) -> FileStatement:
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
