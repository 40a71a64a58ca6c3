"""The arguments of the coalg command."""

from __future__ import annotations

import argparse
import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from coalg import __version__
from coalg.runtime.limits import TIMEOUT

_EXITS = """exit status, the first that applies:
  2  the input is refused
  1  a check came out against what the file says, or a certificate is wrong
  3  some statement is unknown, or a result could not be saved
  0  all went as the file says"""


def options_in(arguments: Sequence[str]) -> argparse.Namespace:
    """Without a command, files are run. A plain word that names no file is a misspelt command."""
    parser, commands = _parsers()
    if arguments and arguments[0] in commands:
        return commands[arguments[0]].parse_intermixed_args(arguments[1:])
    files = any(a == "-" or not a.lstrip("-").isalpha() or os.path.exists(a) for a in arguments)
    if files and not (arguments[0].isalpha() and not os.path.exists(arguments[0])):
        return commands["run"].parse_intermixed_args(arguments)
    return parser.parse_args(arguments)


def _seconds(text: str) -> float | None:
    if text.lower() == "none":
        return None
    with suppress(ValueError):
        if (seconds := float(text)) > 0:
            return seconds
    raise argparse.ArgumentTypeError(f"{text!r} is neither a positive number of seconds nor none")


def _parsers() -> tuple[argparse.ArgumentParser, dict[str, argparse.ArgumentParser]]:
    layout: dict[str, Any] = {"epilog": _EXITS, "formatter_class": argparse.RawDescriptionHelpFormatter}
    about = "Prove or refute claims about formal series. coalg FILE is short for coalg run FILE."
    parser = argparse.ArgumentParser("coalg", description=about, **layout)
    parser.add_argument("--version", action="version", version=f"coalg {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    run = commands.add_parser("run", help="run the statements of problem files", **layout)
    run.add_argument("files", metavar="FILE", nargs="+", help="a problem file, or - for standard input")
    form = run.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print the results as JSON")
    form.add_argument("--latex", action="store_true", help="print a LaTeX document, with whole proofs")
    run.add_argument("--whole", action="store_true", help="abridge no proof and no number")
    run.add_argument(
        "--certificates", metavar="DIR", type=Path, help="save a certificate of each proved check here"
    )
    run.add_argument("--lean", metavar="DIR", type=Path, help="save a Lean file of each proved check here")
    check = commands.add_parser("verify", help="check certificates, and print what they prove", **layout)
    check.add_argument(
        "files", metavar="CERTIFICATE", nargs="+", help="a certificate, or - for standard input"
    )
    for name, what in (("run", "each statement"), ("verify", "each certificate")):
        commands.choices[name].set_defaults(command=name)
        add_timeout(commands.choices[name], what)
    return parser, commands.choices


def add_timeout(parser: argparse.ArgumentParser, what: str) -> None:
    explanation = f"for {what}, or none (default {TIMEOUT})"
    parser.add_argument("--timeout", metavar="SECONDS", type=_seconds, default=TIMEOUT, help=explanation)
