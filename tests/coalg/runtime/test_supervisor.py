"""The command keeps its limits whatever a step does, even one that no guard has foreseen."""

import json
import os
import select
import signal
import subprocess
import sys

import pytest
from command_line import TRIG, lines, results, run

from coalg.runtime.limits import bounded
from coalg.runtime.work import Budget, Stuck, announce, capped, finish, metered, within

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")

# The command, where reading or showing the number 999 is stuck inside FLINT, and 998 exhausts its memory.
SABOTAGED = """
import sys
from flint import fmpz
from bisim.language import command, problem
from coalg.runtime import limits

def sabotaged(function, text):
    def call(*arguments, **named):
        if "999" in text(*arguments):
            pow(fmpz(3), fmpz(7) ** 40_000, fmpz(11) ** 100_000 + 2)
        if "998" in text(*arguments):
            fmpz(3) ** 2**33
        return function(*arguments, **named)
    return call

answers = sys.modules[command.answers.__module__]
answers.Answering.answer = sabotaged(answers.Answering.answer, lambda self: self.stated.question.text)
command.Problem = sabotaged(command.Problem, lambda text, *_: text.splitlines()[0])
limits.MEMORY, problem.MIN_READING_SECONDS = 200 << 20, 0
command.start()
"""


def command(folder, problems, *options):
    for name, text in problems.items():
        (folder / name).write_text(lines(text))
    return subprocess.Popen(
        [sys.executable, "-c", SABOTAGED, "run", *problems, *options],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def test_a_step_that_ends_the_worker_fails_alone_and_nothing_is_repeated(tmp_path):
    problems = {
        "first": TRIG + "check s^2 + c^2 = 1 | show s at 999 | show s at 998 | show s at 3",
        "second": "# 998 | " + TRIG,
        "third": "# 999 | " + TRIG,
        "last": TRIG + "show c at 2",
    }
    with command(tmp_path, problems, "--timeout", "0.7", "--json", "--certificates", "proofs") as process:
        out, err = process.communicate()
    proved, late, greedy, *rest = json.loads(out)["results"]
    assert (proved["status"], proved["certificate"]) == ("proved", "proofs/first-line6.json")
    assert "time limit of 0.7 s" in late["reason"]
    assert "out of memory" in greedy["reason"]
    assert [(result["file"], result["value"]) for result in rest] == [("first", "-1"), ("last", "-1")]
    assert err.splitlines() == [
        "second:1:1: the computation ran out of memory",
        "third:1:1: reading the file takes longer than the time limit of 0.7 s",
    ]
    assert process.returncode == 2


def test_a_new_worker_prints_nothing_twice(tmp_path):
    with command(tmp_path, {"file": TRIG + "show s at 1 | show s at 998 | show s at 3"}) as process:
        out, err = process.communicate()
    assert [line.split(":")[0] for line in out.splitlines()[::2]] == ["line 6", "line 7", "line 8"]
    assert (process.returncode, err) == (3, "")


def test_ctrl_c_is_heard_while_flint_reads_a_file_and_keeps_the_results(tmp_path):
    problems = {"first": TRIG + "show s at 3", "empty": TRIG, "stuck": "# 999 | " + TRIG}
    with command(tmp_path, problems, "--json", "--timeout", "none") as process:
        assert "has no show" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        out, err = process.communicate(timeout=30)
    assert (process.returncode, err) == (130, "interrupted\n")
    assert [result["value"] for result in json.loads(out)["results"]] == ["-1"]


def test_a_worker_needs_no_poll(monkeypatch):
    monkeypatch.delattr(select, "poll")
    assert bounded(os.getpid, 30, apart=True) != os.getpid()


def test_every_way_of_spending_is_charged_to_the_outer_budget():
    def steps():
        yield from [10] * 5
        return "done"

    def spend():
        announce(1)
        Budget(5).spend(2)
        return capped(lambda: finish(steps()), 50)

    assert capped(spend, 53) == (("done", 50), 53)
    assert capped(spend, 52) == (None, 52)
    assert [finish(within(steps(), limit)) for limit in (49, 50)] == [None, "done"]
    assert list(metered(spend)) == [5 + 53]
    with pytest.raises(Stuck):
        Budget(10, outer=Budget(1)).spend(2)


@pytest.mark.parametrize(
    "problem",
    [
        "parameters p, q, r | product hadamard | f(0) = p + q + r | f' = f^7 + p*f + q | "
        "check (f + 1)^2 = f^2 + 2*f + 1",
        "product hadamard | f(0) = 3 | f' = f^290 + 1 | check (f + 1)^2 = f^2 + 2*f + 1",
        TRIG
        + "let h0 = s | "
        + "".join(f"let h{k + 1} = h{k} + s | " for k in range(300))
        + "check h300 = 301*s",
        TRIG + "check " + "*".join(["c"] * 200) + " = c^200",
    ],
    ids=["parameters", "long numbers", "lets", "factors"],
)
def test_the_second_opinion_never_costs_a_verdict(problem):
    assert [result["status"] for result in results(problem)] == ["proved"]


def test_a_folder_that_cannot_be_made_is_no_fault_of_the_problem(tmp_path):
    (taken := tmp_path / "taken").touch()
    outcome = run(TRIG + "check s = s", "--lean", taken)
    assert (outcome.status, outcome.err) == (2, f"cannot make the folder {taken}: File exists\n")
