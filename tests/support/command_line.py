"""Running the coalg command from tests. Problems are written with | between their lines."""

from __future__ import annotations

import io
import json
import os
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout, suppress
from typing import NamedTuple
from unittest.mock import patch

from bisim.language.command import main

COMMAND = (sys.executable, "-m", "bisim")

TRIG = "product shuffle | s(0) = 0 | c(0) = 1 | s' = c | c' = -s | "
SQUARES = "alphabet a, b | product hadamard | f(0) = 2 | d_a f = f^2 | d_b f = 1 - f^2 | "
EXPLOSIVE = "product hadamard | f(0) = 1 | f' = f^2 + 1 | "


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def results(self):
        return json.loads(self.out)["results"]


def lines(problem):
    return problem.replace(" | ", "\n") + "\n"


def coalg(*arguments, stdin=b""):
    """In this process."""
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err), patch("sys.stdin", io.TextIOWrapper(io.BytesIO(stdin))):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
    return Outcome(status, out.getvalue(), err.getvalue())


def run(problem, *options):
    return coalg(
        "run", "-", *options, stdin=problem if isinstance(problem, bytes) else lines(problem).encode()
    )


def results(problem, *options):
    """Of a problem in which all goes as the file says."""
    outcome = run(problem, "--json", *options)
    assert (outcome.status, outcome.err) == (0, ""), outcome
    return outcome.results


def shown(problem):
    """What its only show gives, with the terms of a stream in one string."""
    (result,) = results(problem)
    found = result.get("terms", result.get("value"))
    return " ".join(found) if isinstance(found, list) else found


def refusal(problem, *options):
    """LINE:COLUMN: cause."""
    outcome = run(problem, *options)
    assert outcome.status == 2, outcome
    assert outcome.err.startswith("<stdin>:")
    return outcome.err.splitlines()[0].removeprefix("<stdin>:")


def on_a_terminal(problem, *options):
    """All that the command writes when both its outputs are a terminal."""
    ours, theirs = os.openpty()
    environment = {"TERM": "xterm", "PYTHONUTF8": "1", "PYTHONPATH": os.pathsep.join(sys.path)}
    arguments = [*COMMAND, "run", "-", *options]
    with subprocess.Popen(
        arguments, stdin=subprocess.PIPE, stdout=theirs, stderr=theirs, env=environment
    ) as process:
        os.close(theirs)
        process.stdin.write(lines(problem).encode())
        process.stdin.close()
        written = b""
        with suppress(OSError):  # So Linux says that the other end is closed.
            while chunk := os.read(ours, 1 << 16):
                written += chunk
    os.close(ours)
    return written.decode()
