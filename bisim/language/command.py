"""The coalg command."""

from __future__ import annotations

import gc
import json
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Sequence
from itertools import count
from pathlib import Path
from typing import NoReturn

from bisim.certificates.reader import InvalidCertificate, verify
from bisim.language.answers import Answer, answers
from bisim.language.document import BEGINNING, END, heading, result
from bisim.language.fields import Fields
from bisim.language.options import options_in
from bisim.language.print_notation import PRINT
from bisim.language.problem import Problem
from bisim.language.terminal import OutputLost, complain, prepare, say, write
from bisim.source import from_file, read_text, source_name
from coalg.display import SHOWN_LINES, is_abridged, shortened
from coalg.errors import CoalgError, InputError, LimitReached, NotExportable

AS_SAID, AGAINST, REFUSED, UNKNOWN = 0, 1, 2, 3
INTERRUPTED, PIPE_CLOSED = 130, 141  # What a shell reports after SIGINT and SIGPIPE.


def start() -> NoReturn:
    """The entry point. What has been imported stays until the end, so the garbage collector may skip it."""
    gc.freeze()
    sys.exit(main())


def main(arguments: Sequence[str] | None = None) -> int:
    prepare()
    options = options_in(sys.argv[1:] if arguments is None else arguments)
    try:
        if options.command == "run":
            return _Run(options).all_files()
        return _each(options.files, lambda file: _verify(file, options))
    except KeyboardInterrupt:
        complain("interrupted")
        return INTERRUPTED
    except OutputLost as lost:
        if isinstance(lost.__cause__, BrokenPipeError):
            return PIPE_CLOSED
        complain(f"cannot write the results: {lost}")
        return UNKNOWN


def _gravest(statuses: Iterable[int]) -> int:
    return min(statuses, key=(REFUSED, AGAINST, UNKNOWN, AS_SAID).index, default=AS_SAID)


def _each(files: Sequence[str], handle: Callable[[str], int]) -> int:
    """A file that is refused does not stop the others."""
    statuses = []
    for file in files:
        try:
            with from_file(file):
                statuses.append(handle(file))
        except InputError as error:
            complain(str(error))
            statuses.append(REFUSED)
    return _gravest(statuses)


def _verify(file: str, options: Namespace) -> int:
    if len(options.files) > 1:
        say(f"# {source_name(file)}")
    try:
        proved = verify(file, timeout=options.timeout)
    except InvalidCertificate as error:
        say(f"The certificate is wrong: {error}")
        return AGAINST
    except LimitReached as error:
        say(f"unknown: {error}")
        return UNKNOWN
    say(f"{proved}\n# The certificate is valid: the check above holds.")
    return AS_SAID


class _Run:
    def __init__(self, options: Namespace) -> None:
        self.options, self.several = options, len(options.files) > 1
        self.readable = not (options.json or options.latex)
        self.results: dict[str, list[Fields]] = {}  # By the stem under which a file's proofs are saved.

    def all_files(self) -> int:
        if self.options.latex:
            write(BEGINNING)
        try:
            return _each(self.options.files, self._file)
        finally:  # Whatever stops the run, the results so far are kept.
            if self.options.latex:
                write(END)
            if self.options.json and self.results:
                write(json.dumps({"results": [r for results in self.results.values() for r in results]}))

    def _file(self, file: str) -> int:
        options, name = self.options, source_name(file)
        if self.several and self.readable:
            say(f"==> {name} <==")
        problem = Problem(read_text(file), options.timeout)
        for folder in filter(None, (options.certificates, options.lean)):
            _make(folder)
        if not problem.questions:
            complain(f"{name}: the file is valid, and has no show, check or find")
        stem, statuses = self._stem(file), []
        self.results[stem] = []
        if options.latex:
            write(heading(file, problem))
        limit = None if options.whole or options.latex else SHOWN_LINES
        found = answers(
            problem, options.timeout, bool(options.certificates), limit, PRINT if options.latex else None
        )
        for question, answer in zip(problem.questions, found, strict=True):
            self.results[stem].append(answer.fields)
            if self.several:
                answer.fields["file"] = name
            if options.latex:
                write(result(question, answer))
            elif self.readable:
                self._print(answer)
            statuses.append(AGAINST if not answer.as_expected else UNKNOWN if answer.unknown else AS_SAID)
            if options.certificates and answer.fields.get("status") == "proved":
                statuses.append(self._certify(answer, name, stem))
            if options.lean and answer.fields.get("status") == "proved":
                statuses.append(self._export(answer, name, stem))
        return _gravest(statuses)

    def _print(self, answer: Answer) -> None:
        lines = "\n".join(answer.lines)
        say(str(answer), self.options.whole)
        if not self.options.whole and is_abridged(shortened(lines) if sys.stdout.isatty() else lines):
            say("  (abridged; --whole prints it all)")

    def _stem(self, file: str) -> str:
        """Files of one name in two folders must not overwrite each other's proofs."""
        stem = "stdin" if file == "-" else Path(file).stem
        return next(s for k in count(1) if (s := stem + f"-{k}" * (k > 1)) not in self.results)

    def _certify(self, answer: Answer, name: str, stem: str) -> int:
        path = self.options.certificates / f"{stem}-line{answer.line}.json"
        if self._save(answer, name, answer.certificate, path, "certificate", "certificate"):
            return AS_SAID if answer.claim is None else UNKNOWN
        return AS_SAID

    def _export(self, answer: Answer, name: str, stem: str) -> int:
        path = self.options.lean / f"{stem}-line{answer.line}.lean"
        if error := self._save(answer, name, answer.lean, path, "Lean", "Lean file"):
            answer.fields["not_exported"] = str(error)
            return AS_SAID if isinstance(error, NotExportable) else UNKNOWN
        return AS_SAID

    def _save(
        self,
        answer: Answer,
        name: str,
        text: Callable[[float | None], str],
        path: Path,
        label: str,
        noun: str,
    ) -> Exception | None:
        """Write a proof and say where, or else say why not and return that error."""
        try:
            path.write_text(text(self.options.timeout), encoding="utf-8")
        except (CoalgError, OSError) as error:
            complain(f"{name}:{answer.line}: the claim is proved, but no {noun} was saved: {error}")
            return error
        answer.fields[label.lower()] = str(path)
        if self.readable:
            say(f"  {label}: {path}")
        return None


def _make(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None
