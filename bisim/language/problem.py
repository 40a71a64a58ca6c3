"""A problem file, read and checked. No series is computed until a question is asked."""

from __future__ import annotations

from flint import fmpq

from bisim.claims.claim import Claim
from bisim.equations.steps import MAX_INDEX
from bisim.language.claims import Stated
from bisim.language.sections import Section, Sections
from bisim.language.signature import Signature
from bisim.language.statements import (
    Check,
    Definition,
    FindIdentities,
    FindRecurrence,
    FindWhere,
    Question,
    Show,
)
from bisim.language.syntax import statements
from bisim.reading.setting import Mode
from coalg.alphabet import Word
from coalg.errors import InputError, LimitReached, unknown
from coalg.expressions.tree import Name, Node, Quoted
from coalg.runtime.limits import TIMEOUT, refused_after, seconds_in
from products.automata.automaton import PolynomialReader
from products.lawfulness.report import structures_for_automata

MIN_READING_SECONDS = 5  # A short limit for statements is no reason to refuse an ordinary file.


def reading_limit(timeout: float | None) -> tuple[float, str]:
    """The seconds for reading a file, and the cause of a refusal after them."""
    seconds = max(seconds_in(timeout), MIN_READING_SECONDS)
    return seconds, f"reading the file takes longer than the time limit of {seconds:g} s"


class Problem(Signature):
    def __init__(self, text: str, timeout: float | None = TIMEOUT) -> None:
        try:
            with refused_after(*reading_limit(timeout)):
                self.statements = list(statements(text))
                super().__init__(self.statements)
                self.questions: list[Question] = [s for s in self.statements if isinstance(s, Question)]
                sections = Sections(self, [s for s in self.statements if isinstance(s, Definition)])
                self.sections = list(sections.by_mode.values())
                for section in self.sections:
                    section.reading.rehearse(section.reading.elaborator.named.values())
                self.stated: dict[Question, Stated] = {}
                for question in self.questions:
                    with question.place():
                        self.stated[question] = self._stated(question, sections.of(question))
        except LimitReached as error:
            raise InputError(str(error)) from None
        except RecursionError:
            raise InputError("the definitions nest too deeply") from None

    def claim(self, check: Check) -> Claim:
        return self.stated[check].claim

    def _stated(self, question: Question, section: Section) -> Stated:
        """Its faults are found before any question is run, unless only computing a series shows them."""
        self._check_question(question, section)
        stated = Stated.of(question, section)
        section.reading.rehearse(stated.terms)
        return stated

    def _check_question(self, question: Question, section: Section) -> None:
        setting, names = section.setting, (*section.reading.defined, *section.reading.lets, *self.parameters)
        if isinstance(question, Show):
            place_of(question, section)
        elif isinstance(question, FindIdentities):
            whole_number(question.degree)
            structures_for_automata(setting.product, setting.alphabet)
        elif isinstance(question, FindRecurrence):
            setting.alphabet.letter()
        elif question.kind == "laws":
            setting.product.require(setting.alphabet)
        elif question.kind == "solvable" and (lazy := [f for f in section.definitions.lazy if not f.arity]):
            raise InputError(
                f"solvable is about generators with polynomial derivatives, and {lazy[0]} is not one"
            )
        if isinstance(question, Check) and question.doubtful and "not" in names:
            raise InputError(
                "not is also a name here: write (not) for that, or not (...) to negate the claim",
                question.doubtful,
            )
        for name, offset in question.parameters.items() if isinstance(question, FindWhere) else ():
            if name not in self.parameters:
                raise unknown("parameter", name, self.parameters, offset)


def place_of(show: Show, section: Section) -> int | Word | list[int]:
    """A length, a word, or an index for each letter."""
    if show.up_to:
        return whole_number(show.up_to)
    alphabet, of_words = section.alphabet, section.setting.mode is Mode.ALPHABET
    with show.place(show.at[0].offset):
        match show.at:
            case [Quoted(text=text)]:
                return alphabet.word(text)
            case [Name(name="ε")]:
                return ()
        if len(show.at) != len(alphabet) or (of_words and len(show.at) > 1):
            wanted = "a word in quotes" if of_words else f"a number for each of {', '.join(alphabet)}"
            raise InputError(f"after at comes {wanted}")
    return [whole_number(tree) for tree in show.at]


def whole_number(tree: Node) -> int:
    value = PolynomialReader({}, ()).evaluate(tree)
    if not isinstance(value, fmpq) or value.q != 1 or not 0 <= value <= MAX_INDEX:
        raise InputError(f"expected a whole number from 0 to the limit of {MAX_INDEX:,}", tree.offset)
    return int(value.p)
