"""The coalg command."""

from __future__ import annotations

import errno
import gc
import json
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import chain, count
from pathlib import Path
from typing import NoReturn

from bisim.certificates.reader import InvalidCertificate
from bisim.language.answers import Answer, answers
from bisim.language.document import BEGINNING, END, heading, result
from bisim.language.options import options_in
from bisim.language.print_notation import PRINT
from bisim.language.problem import Problem, reading_limit
from bisim.language.replies import Fields
from bisim.language.statements import Question
from bisim.language.terminal import OutputLost, complain, prepare, say, use_own_descriptors, write
from bisim.language.verification import verify
from bisim.source import from_file, read_text, source_name
from coalg.display import SHOWN_LINES, shortened
from coalg.errors import CoalgError, InputError, LimitReached, NotExportable
from coalg.runtime.journal import Journal

AS_SAID, AGAINST, REFUSED, UNKNOWN = 0, 1, 2, 3
INTERRUPTED, PIPE_CLOSED = 130, 141  # What a shell reports after SIGINT and SIGPIPE.


def start() -> NoReturn:
    """The entry point. What has been imported stays until the end, so the garbage collector may skip it."""
    gc.freeze()
    sys.exit(main(supervised=True))


def main(arguments: Sequence[str] | None = None, supervised: bool = False) -> int:
    """Supervised, the files are read and answered in a worker. A certificate is always checked in one."""
    prepare()
    options = options_in(sys.argv[1:] if arguments is None else arguments)
    try:
        if options.command == "run":
            return _Run(options).all_files(supervised)
        return _gravest(_status(file, partial(_verify, options=options)) for file in options.files)
    except KeyboardInterrupt:
        complain("interrupted")
        return INTERRUPTED
    except LimitReached as error:
        complain(str(error))
        return UNKNOWN
    except OutputLost as lost:
        if lost.errno == errno.EPIPE:
            return PIPE_CLOSED
        complain(f"cannot write the results: {lost.strerror}")
        return UNKNOWN


def _gravest(statuses: Iterable[int]) -> int:
    return min(statuses, key=(REFUSED, AGAINST, UNKNOWN, AS_SAID).index, default=AS_SAID)


def _status(file: str, handle: Callable[[str], int]) -> int:
    """A file that is refused does not stop the others."""
    try:
        with from_file(file):
            return handle(file)
    except InputError as error:
        complain(str(error))
        return REFUSED


def _verify(file: str, options: Namespace) -> int:
    if len(options.files) > 1:
        say(f"# {source_name(file)}")
    try:
        proved = verify(file, timeout=options.timeout)
    except InvalidCertificate as error:
        say(f"The certificate is wrong: {error}")
        return AGAINST
    except InputError:
        raise
    except CoalgError as error:
        say(f"unknown: {error}")
        return UNKNOWN
    say(f"{proved}\n# The certificate is valid: the check above holds.")
    return AS_SAID


class _Run:
    """Whatever is read, printed or saved is a step of the journal, so that no worker repeats it."""

    def __init__(self, options: Namespace) -> None:
        self.options, self.several = options, len(options.files) > 1
        self.readable = not (options.json or options.latex)
        # By the stem under which a file's proofs are saved, and then by line.
        self.results: dict[str, dict[int, Fields]] = {}
        self.journal = Journal(self._keep)

    def _keep(self, note: tuple[str, dict[int, Fields]]) -> None:
        stem, found = note
        results = self.results.setdefault(stem, {})
        for line, fields in found.items():
            results.setdefault(line, {}).update(fields)

    def all_files(self, supervised: bool) -> int:
        def program() -> int:
            return _gravest(self.journal.once(partial(_status, f, self._file)) for f in self.options.files)

        if self.options.latex:
            write(BEGINNING)
        try:
            if not supervised:
                return program()
            use_own_descriptors()
            return self.journal.supervise(program)
        finally:  # Whatever stops the run, the results so far are kept.
            if self.options.latex:
                write(END)
            if self.options.json and self.results:
                write(json.dumps({"results": [r for file in self.results.values() for r in file.values()]}))

    def _file(self, file: str) -> int:
        options, name, once = self.options, source_name(file), self.journal.once
        if self.several and self.readable:
            once(lambda: say(f"==> {name} <=="))
        problem = self._problem(once(lambda: read_text(file)))
        if not once(self._make_folders):
            return REFUSED
        stem, statuses = once(lambda: self._open(file, problem)), []
        limit = None if options.whole or options.latex else SHOWN_LINES
        notation = PRINT if options.latex else None
        found = answers(
            problem, options.timeout, bool(options.certificates), limit, notation, self.journal.bounded
        )
        for question, answer in zip(problem.questions, found, strict=True):
            once(partial(self._report, question, answer, name, stem))
            statuses.append(AGAINST if not answer.as_expected else UNKNOWN if answer.unknown else AS_SAID)
            if options.certificates and answer.proved:
                statuses.append(once(partial(self._certify, answer, name, stem)))
            if options.lean and answer.proved:
                statuses.append(once(partial(self._export, answer, name, stem)))
        return _gravest(statuses)

    def _problem(self, text: str) -> Problem:
        def read() -> Problem:
            with self.journal.allowing(*reading_limit(self.options.timeout)):
                return Problem(text, self.options.timeout)

        try:
            return self.journal.once(read, again=True)
        except LimitReached as error:
            raise InputError(str(error)) from None

    def _make_folders(self) -> bool:
        for folder in filter(None, (self.options.certificates, self.options.lean)):
            try:
                folder.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                complain(f"cannot make the folder {folder}: {error.strerror}")
                return False
        return True

    def _open(self, file: str, problem: Problem) -> str:
        if not problem.questions:
            complain(f"{source_name(file)}: the file is valid, and has no show, check or find")
        self.journal.note((stem := self._stem(file), {}))
        if self.options.latex:
            write(heading(file, problem))
        return stem

    def _report(self, question: Question, answer: Answer, name: str, stem: str) -> None:
        self.journal.note((stem, {answer.line: answer.fields | ({"file": name} if self.several else {})}))
        if self.options.latex:
            write(result(question, answer))
        elif self.readable:
            self._print(answer)

    def _print(self, answer: Answer) -> None:
        say(str(answer), self.options.whole)
        cuts_numbers = sys.stdout.isatty() and any(shortened(line) != line for line in answer.lines)
        if answer.abridged or (cuts_numbers and not self.options.whole):
            say("  (abridged; --whole prints it all)")

    def _stem(self, file: str) -> str:
        """Files of one name in two folders must not overwrite each other's proofs."""
        stem = "stdin" if file == "-" else Path(file).stem
        return next(s for s in chain([stem], (f"{stem}-{k}" for k in count(2))) if s not in self.results)

    def _certify(self, answer: Answer, name: str, stem: str) -> int:
        path = self.options.certificates / f"{stem}-line{answer.line}.json"
        if self._save(answer, name, answer.certificate, path, "certificate", "certificate"):
            return AS_SAID if answer.excerpt is None else UNKNOWN
        self.journal.note((stem, {answer.line: {"certificate": str(path)}}))
        return AS_SAID

    def _export(self, answer: Answer, name: str, stem: str) -> int:
        path = self.options.lean / f"{stem}-line{answer.line}.lean"
        error = self._save(answer, name, answer.lean, path, "Lean", "Lean file")
        self.journal.note(
            (stem, {answer.line: {"not_exported": str(error)} if error else {"lean": str(path)}})
        )
        return UNKNOWN if error and not isinstance(error, NotExportable) else AS_SAID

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
        timeout = self.options.timeout
        try:
            path.write_text(self.journal.bounded(partial(text, timeout), timeout), encoding="utf-8")
        except (CoalgError, OSError) as error:
            complain(f"{name}:{answer.line}: the claim is proved, but no {noun} was saved: {error}")
            return error
        if self.readable:
            say(f"  {label}: {path}")
        return None
