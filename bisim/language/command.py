"""The coalg command."""

from __future__ import annotations

import argparse
import gc
import io
import json
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn, TextIO

from bisim.certificates.reader import InvalidCertificate, verify
from bisim.language.answers import Answer, answers
from bisim.language.problem import Problem
from bisim.source import from_file, read_text
from coalg import __version__
from coalg.display import shortened
from coalg.errors import CoalgError, InputError, LimitReached
from coalg.runtime.limits import TIMEOUT

AS_SAID, AGAINST, REFUSED, UNKNOWN = 0, 1, 2, 3
INTERRUPTED, PIPE_CLOSED = 130, 141  # What a shell reports after SIGINT and SIGPIPE.

_EXITS = """exit status, the first that applies:
  2  the input is refused
  1  a check came out against what the file says, or a certificate is wrong
  3  some statement is unknown
  0  all went as the file says"""


def _seconds(text: str) -> float | None:
    if text.lower() == "none":
        return None
    with suppress(ValueError):
        if (seconds := float(text)) > 0:
            return seconds
    raise argparse.ArgumentTypeError(f"{text!r} is neither a positive number of seconds nor none")


def _parser() -> argparse.ArgumentParser:
    layout: dict[str, Any] = {"epilog": _EXITS, "formatter_class": argparse.RawDescriptionHelpFormatter}
    parser = argparse.ArgumentParser(
        "coalg", description="Prove or refute claims about formal series.", **layout
    )
    parser.add_argument("--version", action="version", version=f"coalg {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    run = commands.add_parser("run", help="run the statements of a problem file", **layout)
    run.add_argument("file", metavar="FILE", help="a problem file, or - for standard input")
    run.add_argument("--json", action="store_true", help="print the results as JSON")
    run.add_argument(
        "--certificates", metavar="DIR", type=Path, help="save a certificate of each proved check here"
    )
    check = commands.add_parser("verify", help="check a certificate, and print what it proves", **layout)
    check.add_argument("file", metavar="CERTIFICATE", help="a certificate, or - for standard input")
    for command, what in ((run, "each statement"), (check, "the check")):
        command.add_argument(
            "--timeout",
            metavar="SECONDS",
            type=_seconds,
            default=TIMEOUT,
            help=f"for {what}, or none (default {TIMEOUT})",
        )
    return parser


def start() -> NoReturn:
    """The entry point. What has been imported stays until the end, so the garbage collector may skip it."""
    gc.freeze()
    sys.exit(main())


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        with from_file(options.file):
            status = _run(options) if options.command == "run" else _verify(options)
        sys.stdout.flush()
    except InputError as error:
        _say(str(error), sys.stderr)
        return REFUSED
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # Python flushes once more at exit, and must find somewhere to write.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    return status


def _say(text: str, stream: TextIO | None = None) -> None:
    """A file can hold control characters, and must not drive the terminal."""
    stream = stream or sys.stdout
    if not text.replace("\n", "").isprintable():
        text = "".join(c if c.isprintable() or c == "\n" else " " for c in text)
    # An error is never shortened, as that would move its line away from the caret.
    print(shortened(text) if stream is sys.stdout and stream.isatty() else text, file=stream, flush=True)


def _run(options: argparse.Namespace) -> int:
    problem = Problem(read_text(options.file), options.timeout)
    if options.certificates:
        try:
            options.certificates.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make the folder {options.certificates}: {error.strerror}") from None
    done: list[Answer] = []
    uncertified = False
    try:
        for answer in answers(problem, options.timeout, certified=bool(options.certificates)):
            done.append(answer)
            if not options.json:
                _say(str(answer))
            if options.certificates and answer.fields.get("status") == "proved":
                uncertified |= not _certify(answer, options) and answer.claim is not None
    finally:  # Whatever stops the run, the results so far are kept.
        if options.json:
            print(json.dumps({"results": [answer.fields for answer in done]}))
    if not done and not options.json:
        _say("The file is valid, and has no show, check or find.")
    if not all(answer.as_expected for answer in done):
        return AGAINST
    return UNKNOWN if uncertified or any(answer.unknown for answer in done) else AS_SAID


def _certify(answer: Answer, options: argparse.Namespace) -> bool:
    stem = "stdin" if options.file == "-" else Path(options.file).stem
    path = options.certificates / f"{stem}-line{answer.line}.json"
    try:
        path.write_text(answer.certificate(options.timeout), encoding="utf-8")
    except (CoalgError, OSError) as error:
        fault = f"the claim is proved, but no certificate was saved: {error}"
        _say(f"{options.file}:{answer.line}: {fault}", sys.stderr)
        return False
    answer.fields["certificate"] = str(path)
    if not options.json:
        _say(f"  certificate: {path}")
    return True


def _verify(options: argparse.Namespace) -> int:
    try:
        proved = verify(options.file, timeout=options.timeout)
    except InvalidCertificate as error:
        _say(f"The certificate is wrong: {error}")
        return AGAINST
    except LimitReached as error:
        _say(f"unknown: {error}")
        return UNKNOWN
    _say(f"{proved}\n# The certificate is valid: the check above holds.")
    return AS_SAID
