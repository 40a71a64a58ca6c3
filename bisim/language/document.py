"""A problem file and its answers as a LaTeX document."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from bisim.language.answers import Answer
from bisim.language.print_notation import MACROS, PRINT, paragraph, text
from bisim.language.problem import Problem
from bisim.language.statements import (
    Assumption,
    Check,
    Declaration,
    Definition,
    FileStatement,
    FindIdentities,
    FindRecurrence,
    FindWhere,
    ProductStatement,
    Question,
    Show,
)
from bisim.reading.equation import Equation
from coalg.display import Notation
from coalg.expressions.tree import Node, Power
from coalg.formulas import formula

BEGINNING = rf"""\documentclass{{article}}
\usepackage{{amsmath}}
\usepackage[margin=1in]{{geometry}}
{MACROS}
\begin{{document}}
\raggedright
\setlength{{\parskip}}{{2pt}}
\setlength{{\lineskip}}{{2pt}}"""
END = r"\end{document}"

_EXPONENT = 150  # Characters of LaTeX. A raised formula cannot break, and a longer one may not fit.


def heading(file: str, problem: Problem) -> str:
    """The file's name, and all its statements that are no questions."""
    title = rf"\section*{{\raggedright {text('Problem' if file == '-' else Path(file).stem)}}}"
    definitions = (s for s in problem.statements if not isinstance(s, Question))
    return "\n".join((title, *(paragraph(typeset(statement, PRINT)) for statement in definitions)))


def result(question: FileStatement, answer: Answer) -> str:
    head = paragraph(typeset(question, PRINT)).replace(" ", rf" \textbf{{Line {answer.line}.}} ", 1)
    return "\n".join(("", r"\medskip", head, r"\nopagebreak", *(paragraph(row, 1) for row in answer.typeset)))


def typeset(statement: FileStatement, notation: Notation) -> str:
    """The statement with its formulas as mathematics, or else as it was typed."""
    try:
        return "".join(_Writer(notation).statement(statement))
    except (RecursionError, _CannotTypeset):
        return notation.prose(statement.text.strip())


class _CannotTypeset(Exception):
    pass


class _Writer:
    def __init__(self, notation: Notation) -> None:
        self.notation, self.say = notation, notation.sentence

    def formulas(self, *trees: Node) -> str:
        exponents = (node.children[1] for tree in trees for node in tree.walk() if isinstance(node, Power))
        for exponent in exponents:
            source = formula(exponent, self.notation)
            if len(source) > _EXPONENT or len(re.sub(r"\\[a-z]+|[{} ]", "", source)) > 35:
                raise _CannotTypeset
        return ", ".join(formula(tree, self.notation) for tree in trees)

    def names(self, names: Iterable[str]) -> str:
        return ", ".join(map(self.notation.name, names))

    def equation(self, equation: Equation, unequal: bool = False) -> str:
        sign = r" \neq " if unequal else " = "
        return self.formulas(equation.left) + sign + self.formulas(equation.right)

    def claim(self, question: Check | FindWhere) -> str:
        if question.kind == "equal":
            return " = ".join(map(self.formulas, question.expressions))
        if question.kind == "commutative":
            return self.say("{} is commutative", self.formulas(*question.expressions))
        return self.say("the product is lawful" if question.kind == "laws" else "the equations are solvable")

    def statement(self, s: FileStatement) -> Iterator[str]:
        say = self.say
        match s:
            case Declaration():
                words = {"sequences": "Sequences in", "variables": "Power series in"}
                yield say(words.get(s.keyword, s.keyword.title()) + " {}", self.names(s.names))
            case ProductStatement():
                on = say(" on {}", self.names(s.letters)) if s.letters else ""
                yield say("Product{}: ", on)
                yield say(r"the rule {}", self.formulas(s.rule)) if s.rule else say(s.name or "")
            case Assumption():
                yield say("Assume {}", ", ".join(map(self.equation, s.equations)))
            case Definition():
                yield say("Let {}" if s.name else "{}", self.equation(s.equation))
            case Show():
                place = ("up to", self.formulas(s.up_to)) if s.up_to else ("at", self.formulas(*s.at))
                yield say(f"Show {{}} {place[0]} {{}}", self.formulas(*s.expressions), place[1])
            case Check():
                yield say("Check that " if s.expected else "Expect it to be false that ")
                if s.variables:
                    given = ", ".join(self.equation(h.equation, h.unequal) for h in s.hypotheses)
                    yield say("for all {}{}: ", self.names(s.variables), given and say(" with {}", given))
                yield self.claim(s)
            case FindWhere():
                yield say("Find {} such that {}", self.names(s.parameters), self.claim(s))
            case FindIdentities():
                among = self.formulas(*s.expressions)
                yield say("Find the identities in {} up to degree {}", among, self.formulas(s.degree))
            case FindRecurrence():
                yield say("Find a recurrence for {}", self.formulas(*s.expressions))
            case _:
                raise _CannotTypeset
