"""The %%coalg cell: a problem file inside a notebook."""

from __future__ import annotations

import keyword
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from typing import Any, NoReturn

from bisim.kernel.indices import free_indices
from bisim.language.answers import Answer, answers
from bisim.language.document import typeset
from bisim.language.options import add_timeout
from bisim.language.problem import Problem
from bisim.language.sections import Section
from bisim.language.statements import FileStatement
from bisim.source import from_file
from coalg.display import LATEX, SHOWN_LINES
from coalg.errors import CoalgError, InputError
from coalg.runtime.limits import refused_after, seconds_in
from coalg.scalars import Value, exported
from coalg.series import Series
from coalg.terms import Term


def load_ipython_extension(shell: Any) -> None:
    """%load_ext coalg."""
    from IPython.core.error import UsageError
    from IPython.display import display

    def coalg(line: str, cell: str) -> None:
        """%%coalg [--whole] [--timeout SECONDS] [--into NAME]

        Run the cell as a problem file. Its series become Python variables, or the dictionary NAME.
        """
        try:
            options = _options(line)
            with from_file("cell"):
                # The cell's first line is the one with %%coalg.
                problem = Problem("\n" + cell, options.timeout)
                limit = None if options.whole else SHOWN_LINES
                found = answers(problem, options.timeout, limit=limit, notation=LATEX)
                for question, answer in zip(problem.questions, found, strict=True):
                    display(_display(question, answer), raw=True)
        except InputError as error:
            raise UsageError(str(error)) from None  # Shown without a traceback.
        values = dict(_values(problem, options.timeout))
        if options.into:
            shell.push({options.into: values})
            return
        shell.push({name: value for name, value in values.items() if not keyword.iskeyword(name)})
        for name in filter(keyword.iskeyword, values):
            print(f"{name} is a keyword of Python; to get that series, use --into NAME", file=sys.stderr)

    shell.register_magic_function(coalg, "cell")


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; write %%coalg [--whole] [--timeout SECONDS] [--into NAME]")


def _options(line: str) -> Namespace:
    parser = _Parser(add_help=False)
    parser.add_argument("--whole", action="store_true")
    parser.add_argument("--into")
    add_timeout(parser, "each statement")
    options = parser.parse_args(line.partition("#")[0].split())
    if options.into and (not options.into.isidentifier() or keyword.iskeyword(options.into)):
        parser.error(f"{options.into!r} is not a name")
    return options


def _display(question: FileStatement, answer: Answer) -> dict[str, str]:
    rows = [typeset(question, LATEX)]
    rows += [(r"\quad \quad " if row.startswith(" ") else r"\quad ") + row for row in answer.typeset]
    plain = str(answer)
    if answer.abridged:
        hint = "(abridged; %%coalg --whole shows it all)"
        rows.append(r"\quad " + LATEX.prose(hint))
        plain += f"\n  {hint}"
    return {"text/plain": plain, "text/latex": f"$\\displaystyle {LATEX.lines(rows)}$"}


def _values(problem: Problem, timeout: float | None) -> Iterator[tuple[str, Series | Value]]:
    """Each series and number that the cell names. One without a value is reported, and the rest are kept."""
    for section in problem.sections:
        reading = section.reading
        series = {name: reading.term(name) for name, symbol in reading.defined.items() if not symbol.arity}
        for name, term in (series | reading.elaborator.named).items():
            try:
                with refused_after(seconds_in(timeout), "it takes longer than the time limit"):
                    value = _value(section, name, term)
            except CoalgError as error:
                print(f"{name} has no value in Python: {error}", file=sys.stderr)
                continue
            yield name, value


def _value(section: Section, name: str, term: Term) -> Series | Value:
    if not term.is_series and not free_indices(term):
        return exported(section.reading.interpreter().number(term))
    if not section.system:
        return section.reading.interpreter().series(term)
    section.system.require_solvable(section.setting.domain)
    return section.system[name]
