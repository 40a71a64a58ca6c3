"""Every run is bounded in time and memory, and input past the stated limits is refused."""

import os
import signal
import subprocess
import sys
import threading
import time
from functools import reduce
from pathlib import Path

import flint
import pytest
from command_line import COMMAND, EXPLOSIVE, TRIG, lines, refusal, run, shown
from flint import fmpz, fmpz_mat

from bisim import commutative, equal, identities, is_zero, when_equal
from bisim.language import problem
from bisim.language.syntax import MAX_LISTED
from bisim.source import MAX_PROBLEM_BYTES
from coalg import CoalgError, InputError, LimitReached, Series, Undecided, stream
from coalg.expressions.evaluation import MAX_EXPONENT
from coalg.expressions.parser import MAX_NESTING
from coalg.runtime import limits
from coalg.runtime.limits import HEAVY, bounded
from coalg.runtime.work import announce, report
from products import Automaton, hadamard

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="processes are observed through /proc")

PATIENCE = 5  # Seconds beyond a limit, which is ample on a busy machine.


def one_long_call(*_):
    """About a minute in FLINT, in a few megabytes."""
    return pow(fmpz(3), fmpz(7) ** 40_000, fmpz(11) ** 100_000 + 2)


def endless(*_):
    while True:
        time.sleep(0.01)


def children(pid):
    found = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        try:
            if int(stat.read_text().rpartition(")")[2].split()[1]) == pid:
                found.append(int(stat.parent.name))
        except OSError:
            continue
    return found


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def eventually(condition):
    deadline = time.monotonic() + 30
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


def test_the_limit_holds_inside_one_call_and_says_how_far_the_work_got():
    before, start = (children(os.getpid()), len(os.listdir("/proc/self/fd"))), time.monotonic()
    with pytest.raises(LimitReached, match=r"time limit of 0.3 s was reached \(step 1\)"):
        bounded(lambda: one_long_call(report("step 1"), announce(HEAVY)), 0.3)
    assert time.monotonic() - start < PATIENCE
    assert (children(os.getpid()), len(os.listdir("/proc/self/fd"))) == before


@pytest.mark.parametrize(
    "ask",
    [
        is_zero,
        commutative,
        lambda f, timeout: equal(f, f.derivative("a"), timeout=timeout),
    ],
)
def test_a_decision_that_runs_out_of_time_is_unknown(ask):
    verdict = ask(Series.unfold("ab", 0, output=endless, step=lambda n, letter: n + 1), timeout=0.2)
    assert verdict.status == "unknown"
    assert "time limit of 0.2 s" in verdict.reason
    with pytest.raises(Undecided):
        bool(verdict)


def test_conditions_and_identities_are_unknown_without_time():
    f, g = Automaton(hadamard, {"f": "p", "g": 1}, {"x": {"f": "f^2 + 1", "g": "g*f"}}, ["p"])
    assert when_equal(f, g, timeout=0).status == "unknown"
    assert "time limit" in identities([f, g], 3, timeout=0).reason


@pytest.mark.parametrize("timeout", [-1, float("nan"), "5"])
def test_a_timeout_is_a_number_of_seconds(timeout):
    with pytest.raises(InputError, match="timeout"):
        is_zero(stream([0]), timeout=timeout)


def test_a_term_with_too_many_digits_is_unknown_and_later_statements_run():
    start = time.monotonic()
    outcome = run(EXPLOSIVE + "show f at 200 | show f at 4", "--json", "--timeout", "1")
    first, second = outcome.results
    assert (outcome.status, first["status"], second["value"]) == (3, "unknown", "677")
    assert first.keys() == {"line", "status", "reason"}
    assert time.monotonic() - start < 1 + PATIENCE


@pytest.mark.parametrize(
    "greedy", [lambda: fmpz(3) ** 2**33, lambda: bytearray(2**32)], ids=["FLINT", "Python"]
)
def test_running_out_of_memory_is_survived(greedy, monkeypatch, capfd):
    monkeypatch.setattr(limits, "MEMORY", 50 << 20)
    with pytest.raises(LimitReached, match="out of memory"):
        bounded(greedy, 60, apart=True)
    assert capfd.readouterr() == ("", "")


def test_a_statement_that_runs_out_of_memory_is_unknown_and_later_ones_run(monkeypatch):
    monkeypatch.setattr(limits, "MEMORY", 50 << 20)
    outcome = run("f(0) = 1 | f' = 3^1000*f | show f up to 100000 | show f at 0", "--json")
    first, second = outcome.results
    assert (outcome.status, first["status"], second["value"]) == (3, "unknown", "1")
    assert "out of memory" in first["reason"]


def test_a_crash_is_not_blamed_on_memory():
    with pytest.raises(LimitReached, match="ended by a signal"):
        bounded(lambda: os.kill(os.getpid(), signal.SIGUSR1), 60, apart=True)


def test_results_and_errors_come_back_from_the_worker():
    class Local(Exception):
        pass

    def fail():
        raise Local("cannot be pickled")

    assert bounded(lambda: b"x" * 5_000_000, None, apart=True) == b"x" * 5_000_000
    with pytest.raises(ZeroDivisionError) as caught:
        bounded(lambda: 1 // 0, 60, apart=True)
    assert "test_limits.py" in caught.value.__notes__[0]
    with pytest.raises(CoalgError, match="Local: cannot be pickled"):
        bounded(fail, 60, apart=True)


def test_without_fork_the_clock_is_read_between_steps(monkeypatch):
    monkeypatch.delattr(os, "fork")
    outcome = run(TRIG + "show s up to 100000000 | check s^2 + c^2 = 1", "--json", "--timeout", "0.3")
    assert [result["status"] for result in outcome.results] == ["unknown", "proved"]


def test_a_system_that_refuses_a_process_makes_the_statement_unknown(monkeypatch):
    def refuse():
        raise BlockingIOError(11, "no more processes")

    monkeypatch.setattr(os, "fork", refuse)
    cheap, heavy = run(EXPLOSIVE + "show f at 1 | show f at 200", "--json").results
    assert cheap["value"] == "2"
    assert "no more processes" in heavy["reason"]


def test_a_small_decision_starts_no_process(monkeypatch):
    monkeypatch.setattr(limits, "PATIENCE", 60)
    monkeypatch.setattr(os, "fork", lambda: pytest.fail("forked"))
    assert run(TRIG + "check s^2 + c^2 = 1 | check not s = c").status == 0


def test_the_functions_of_a_user_run_in_the_process_of_the_user():
    callers = []
    f = Series.unfold("x", 0, output=lambda n: callers.append(os.getpid()) or n, step=lambda n, _: n + 1)
    assert bounded(lambda: f[3], 60, apart=True) == 3
    assert set(callers) == {os.getpid()}


def test_no_limit_needs_no_timer():
    assert bounded(lambda: signal.getitimer(signal.ITIMER_REAL), None) == (0, 0)
    assert bounded(lambda: signal.getitimer(signal.ITIMER_REAL), None, apart=True) == (0, 0)


def test_the_threads_of_flint_do_not_stall_a_worker(monkeypatch):
    def square():
        return (fmpz_mat(200, 200, range(40_000)) ** 2)[0, 0] == sum(200 * k * k for k in range(200))

    monkeypatch.setattr(flint.ctx, "threads", 2)
    assert square()
    assert bounded(square, 30, apart=True)
    assert flint.ctx.threads == 2


def test_a_value_that_flint_would_abort_on_is_a_limit():
    (f,) = Automaton(hadamard, {"f": 2}, {"x": {"f": "p*f^2"}}, "p")
    with pytest.raises(LimitReached):
        f[40]
    with pytest.raises(LimitReached):
        _ = reduce(lambda g, _: g.derivative(), range(40), f).output


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM], ids=["Ctrl-C", "kill"])
def test_a_stopped_command_leaves_no_process(sent, tmp_path):
    path = tmp_path / "endless.coalg"
    path.write_text(lines(TRIG + "show s at 1 | show s up to 100000000"))
    with subprocess.Popen(
        [*COMMAND, "run", path],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        # A shell starts its background jobs with SIGINT ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert process.stdout.readline().startswith(b"line 6")
        (worker,) = eventually(lambda: children(process.pid))
        process.send_signal(sent)
        _, err = process.communicate(timeout=PATIENCE)
    assert (process.returncode, err) == ((130, b"interrupted\n") if sent == signal.SIGINT else (-sent, b""))
    eventually(lambda: not is_running(worker))


def test_an_interrupt_in_python_ends_the_worker():
    before = children(os.getpid())
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            bounded(lambda: one_long_call(os.kill(os.getppid(), signal.SIGINT)), None, apart=True)
    finally:
        signal.signal(signal.SIGINT, handler)
    assert children(os.getpid()) == before


def nested(depth):
    return "(" * depth + "s" + " + s)" * depth


PAST = {
    "file size": "#" * MAX_PROBLEM_BYTES,
    "nesting": f"show {nested(MAX_NESTING + 1)} at 1",
    "deep nesting": f"show {nested(20_000)} at 1",
    "exponent": f"show s^{MAX_EXPONENT + 1} at 1",
    "power of a number": "show 2^1000000000000 at 1",
    "tower": "show 9^9^9^9 at 1",
    "repeated squares": "let g0 = 3 | " + " | ".join(f"let g{k + 1} = g{k}*g{k}" for k in range(60)),
    "expansion in an equation": "f(0) = 0 | f' = (1 + f + s + c)^1000",
    "expansion in a claim": "check (1 + s + c)^100000 = 0",
    "index": "show s at 1000000000000",
    "list": "parameters " + ", ".join(f"p{k}" for k in range(MAX_LISTED + 1)),
}


@pytest.mark.parametrize("name", PAST)
def test_input_past_a_limit_is_refused_quickly(name):
    start = time.monotonic()
    assert "limit" in refusal(TRIG + PAST[name])
    assert time.monotonic() - start < PATIENCE


def chain(count):
    return "let g0 = s | " + "".join(f"let g{k + 1} = g{k} + s | " for k in range(count))


LETTERS = [f"a{k}" for k in range(1000)]
WITHIN = {
    "file size": (TRIG + "#" * (MAX_PROBLEM_BYTES - 100) + " | show s at 1", "1"),
    "nesting": (TRIG + f"show {nested(MAX_NESTING)} at 1", str(MAX_NESTING + 1)),
    "nested calls": (TRIG + "show " + "hadamard(s, " * 300 + "s" + ")" * 300 + " at 3", "-1"),
    "exponent": (TRIG + f"show c^{MAX_EXPONENT} at 2", str(-MAX_EXPONENT)),
    "digits": (TRIG + f"show {'7' * 100_000}*s at 1", "7" * 100_000),
    "lets": (TRIG + chain(2000) + "show g2000 at 1", "2001"),
    "lets in an equation": (TRIG + chain(1000) + "f(0) = 0 | f' = g1000 | show f at 2", "1001"),
    "terms": (TRIG + "show " + " + ".join(["s"] * 5000) + " at 1", "5000"),
    "factors": (TRIG + "show " + "*".join(["c"] * 2000) + " at 2", "-2000"),
    "primes": (TRIG + "show s" + "'" * 2001 + " at 0", "1"),
    "derivatives": (TRIG + "show " + "d_x " * 2001 + "s at 0", "1"),
    "blanks": (TRIG + "show s" + " " * 30_000 + "at 1", "1"),
    "letters": (f'alphabet {" ".join(LETTERS)} | product shuffle | show "a1"*"a999" at "a999 a1"', "1"),
    "word": (f'alphabet a, b | f(0) = 1 | d_a f = f | d_b f = -f | show f at "{"ab" * 10_001}"', "-1"),
}


@pytest.mark.parametrize("name", WITHIN)
def test_long_input_within_the_limits_is_answered(name):
    text, value = WITHIN[name]
    start = time.monotonic()
    assert shown(text) == value
    assert time.monotonic() - start < PATIENCE


def test_reading_a_file_is_bounded_too(monkeypatch):
    monkeypatch.setattr(problem, "MIN_READING_SECONDS", 0)
    assert "longer than the time limit of 0.2 s" in refusal(TRIG + chain(100_000), "--timeout", "0.2")
    assert signal.getitimer(signal.ITIMER_REAL) == (0, 0)
    assert signal.getsignal(signal.SIGALRM) == signal.SIG_DFL


def test_a_file_is_read_in_any_thread():
    found = []
    thread = threading.Thread(target=lambda: found.append(shown(TRIG + "show s at 3")))
    thread.start()
    thread.join()
    assert found == ["-1"]
