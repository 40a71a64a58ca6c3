"""The command: what it prints, where, and how it exits."""

import json
import os
import subprocess

import pytest
from command_line import COMMAND, EXPLOSIVE, SQUARES, TRIG, coalg, lines, on_a_terminal, refusal, results, run
from flint import fmpz

import bisim
from coalg import InputError, __version__

needs_terminal = pytest.mark.skipif(not hasattr(os, "openpty"), reason="there are no pseudo-terminals")


def test_version_and_help():
    assert coalg("--version") == (0, f"coalg {__version__}\n", "")
    general, running = coalg("--help"), coalg("run", "--help")
    assert general.status == running.status == coalg("verify", "--help").status == 0
    assert all(word in general.out for word in ("run", "verify", "exit status"))
    assert all(option in running.out for option in ("--json", "--timeout", "--certificates"))


@pytest.mark.parametrize(
    "arguments",
    [[], ["prove"], ["run"], *(["run", "-", "--timeout", bad] for bad in ("0", "-1", "nan", "soon"))],
)
def test_wrong_usage(arguments):
    outcome = coalg(*arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert "usage:" in outcome.err


@pytest.mark.parametrize("timeout", ["none", "inf", "1e300", "30.5"])
def test_generous_timeouts(timeout):
    assert results(TRIG + "show s at 1", "--timeout", timeout) == [{"line": 6, "value": "1"}]


def test_readable_output():
    outcome = run(TRIG + "show s up to 3  # sine | check s^2 + c^2 = 1 | check s = c")
    printed = outcome.out.splitlines()
    assert printed[:4] == [
        "line 6: show s up to 3",
        "  0, 1, 0, -1",
        "line 7: check s^2 + c^2 = 1",
        "  proved",
    ]
    assert "coinduction" in outcome.out
    assert printed[-3:-1] == ["line 8: check s = c", "  refuted, against what the file says"]
    assert "0 on the left and 1 on the right" in printed[-1]
    assert outcome.err == ""


def test_a_file_without_questions():
    plain, as_json = run(TRIG), run("", "--json")
    assert (plain.status, plain.out, as_json.status, as_json.results) == (0, "", 0, [])
    assert "no show, check or find" in plain.err
    assert as_json.err == plain.err


def test_several_files_with_no_command(tmp_path):
    holds, fails, refused = paths = [tmp_path / folder / "trig.coalg" for folder in "abc"]
    for path, claim in zip(paths, ("s' = c", "s = c", "s = t"), strict=True):
        path.parent.mkdir()
        path.write_text(lines(f"{TRIG}check s^2 + c^2 = 1 | check {claim}"))
    assert coalg(holds) == coalg("run", holds)
    assert [coalg(holds, other).status for other in paths] == [0, 1, 2]
    assert coalg(holds, fails).out.count("trig.coalg <==") == 2
    outcome = coalg("--json", refused, holds, "--certificates", tmp_path, fails)
    assert outcome.err.startswith(f"{refused}:7:")
    assert [r["file"] for r in outcome.results] == [str(holds)] * 2 + [str(fails)] * 2
    certificates = {r["certificate"] for r in outcome.results if r["status"] == "proved"}
    assert coalg("verify", *certificates).out.count("is valid") == 3


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="this needs a POSIX shell and /dev/full")
@pytest.mark.parametrize(
    ("file", "redirections", "status", "said"),
    [
        ("f.coalg", ">&-", 1, ""),
        ("f.coalg", "<&- 2>&-", 1, ""),
        ("-", "<&-", 2, "standard input is closed"),
        ("absent.coalg", "2>/dev/full", 2, ""),
        ("f.coalg", ">/dev/full", 3, "cannot write the results"),
    ],
)
def test_closed_and_full_streams(file, redirections, status, said, tmp_path):
    (tmp_path / "f.coalg").write_text(lines(TRIG + "check s^2 + c^2 = 1 | check s = c"))
    path = file if file == "-" else tmp_path / file
    done = subprocess.run(["sh", "-c", f'"$@" {redirections}', "sh", *COMMAND, path], capture_output=True)
    assert (done.returncode, len(done.stderr.splitlines())) == (status, bool(said))
    assert said in done.stderr.decode()


def test_fields_of_show():
    assert results(TRIG + 'show -3/4*s up to 2 | show c at 2 | show c at "x x x x"') == [
        {"line": 6, "terms": ["0", "-3/4", "0"]},
        {"line": 7, "value": "-1"},
        {"line": 8, "value": "1"},
    ]
    assert results('alphabet a, b | show 2*"ab" + "" up to 3') == [
        {"line": 2, "terms": {"": "1", "a b": "2"}}
    ]


def test_fields_of_check():
    proved, unequal, ordered = results(
        SQUARES + "check f = f | check not d_a f = f + 2 | check not commutative f"
    )
    assert proved == {"line": 6, "status": "proved", "trusts": []}
    assert unequal == {"line": 7, "status": "refuted", "words": [["a"]], "values": ["16", "6"]}
    assert ordered.keys() == {"line", "status", "words", "values"}
    assert dict(zip(map("".join, ordered["words"]), ordered["values"], strict=True)) == {
        "ab": "9",
        "ba": "-15",
    }


@pytest.mark.parametrize(
    ("rule", "failed"),
    [
        ("f'*g", ["commutative"]),
        ("2*f'*g + 2*f*g'", ["associative"]),
        ("f' + 2*g'", ["associative", "bilinear", "commutative"]),
    ],
)
def test_fields_of_laws(rule, failed):
    (result,) = results(f"product rule {rule} | check not laws")
    assert (result["status"], result["failed"]) == ("refuted", failed)


def test_fields_of_find():
    growth = "product shuffle | parameters p, q | f(0) = 1 | f' = p^2*f | "
    questions = "find p where f' = 4f | find p where f = 2f | find p where f = f | find p, q where f' = q*f"
    points, never, always, curve = results(growth + questions)
    assert [result.pop("trusts") for result in (points, never, always, curve)] == [[]] * 4
    assert sorted(point["p"] for point in points.pop("points")) == ["-2", "2"]
    assert points == {"line": 5, "polynomials": ["p^2 - 4"], "exists": True, "always": False}
    assert never == {"line": 6, "polynomials": ["1"], "exists": False, "always": False, "points": []}
    assert always == {"line": 7, "polynomials": [], "exists": True, "always": True}
    assert curve == {"line": 8, "polynomials": ["p^2 - q"], "exists": True, "always": False}
    identities = results(TRIG + "find identities in s, c up to degree 2")
    assert identities == [{"line": 6, "polynomials": ["s^2 + c^2 - 1"], "trusts": []}]


def test_huge_values_are_given_modulo_a_prime():
    clock = "n(0) = 0 | n' = n + 1 | "
    late = "*".join(f"(n - {k})" for k in range(40))
    (result,) = results(EXPLOSIVE + clock + f"check not f*{late} = 0")
    prime, f, factorial = int(result["modulus"]), 1, 1
    for k in range(1, 41):
        f, factorial = (f * f + 1) % prime, factorial * k
    assert fmpz(prime).is_prime()
    assert (result["words"], result["values"]) == ([["x"] * 40], [str(f * factorial % prime), "0"])


SLOW = "show f at 200"


@pytest.mark.parametrize(
    ("questions", "status"),
    [
        ("check f = f | check not f = 0", 0),
        ("check f = 0", 1),
        ("check not f = f", 1),
        (f"check f = f | {SLOW}", 3),
        (f"{SLOW} | check f = 0", 1),
        (f"check f = 0 | {SLOW} | show g at 1", 2),
    ],
)
def test_the_first_exit_status_that_applies(questions, status):
    assert run(EXPLOSIVE + questions, "--timeout", "0.5").status == status


def test_a_fault_is_found_before_anything_runs():
    assert run(TRIG + "show s at 1 | show t at 1").out == ""


def test_an_error_has_its_place_the_line_a_caret_and_the_nearest_name(tmp_path):
    path = tmp_path / "slip.coalg"
    path.write_text(lines("product shuffle | sine(0) = 0 | sine' = 1 + sien^2"))
    expected = [
        f"{path}:3:13: unknown name 'sien'; did you mean 'sine'?",
        "    sine' = 1 + sien^2",
        "                ^",
    ]
    assert coalg("run", path) == (2, "", "\n".join(expected) + "\n")
    with pytest.raises(InputError) as caught:
        bisim.run(path)
    assert str(caught.value).splitlines() == expected


@pytest.mark.parametrize(
    "line", ["\tshow s + \t? at 1", "show " + "s + " * 500 + "? + s" + " + s" * 500 + " at 1"]
)
def test_the_caret_is_under_the_fault(line):
    _, excerpt, caret = run(TRIG + line).err.splitlines()
    assert excerpt[caret.index("^")] == "?"
    assert len(excerpt) < 120


@pytest.mark.parametrize(
    ("line", "meant"),
    [
        ("chek s = c", "check"),
        ("product shufle", "shuffle"),
        ("check comutative s", "commutative"),
        ("show hadamrd(s, c) at 1", "hadamard"),
        ("show S at 1", "s"),
        ("parameters rho | find roh where s = c", "rho"),
    ],
)
def test_the_nearest_name_is_suggested(line, meant):
    assert f"did you mean {meant!r}?" in refusal(TRIG + line)


@pytest.mark.parametrize(
    ("problem", "place", "missing"),
    [
        ("alphabet a, b | product shuffle | f(0) = 1 | d_a f = f | show f at 1", "3:1:", "d_b f"),
        ("product shuffle | g(0) = 1 | f' = f | g' = f", "3:1:", "f(0)"),
        ("# Two letters | alphabet a, b | product shuffle on a", "2:13:", "letter b has no product"),
        ("sequences n, m | f(0, 0) = 1 | f(n+1, m) = f", "2:1:", "f(n, m+1)"),
        ("sequences n | F(0) = 0 | F(n+2) = F(n+1) + F(n)", "2:1:", "F(1)"),
        ("variables x, y | f(0, 0) = 1 | d_x f = f", "2:1:", "d_y f"),
    ],
)
def test_a_missing_piece_is_reported_where_its_name_was_introduced(problem, place, missing):
    message = refusal(problem)
    assert message.startswith(place)
    assert missing in message


@pytest.mark.parametrize("command", ["run", "verify"])
def test_unreadable_files(command, tmp_path):
    for path in (tmp_path / "absent", tmp_path):
        outcome = coalg(command, path)
        assert outcome.status == 2
        assert outcome.err.startswith(f"{path}:1:1: cannot read the file")


def test_a_file_cannot_send_control_characters_to_the_terminal():
    assert "\x1b" not in run(TRIG + "show \x1b[2J at 1").err
    assert "\x1f" not in run(TRIG + "show s\x1f at 1").out


def test_running_from_python(tmp_path):
    path = tmp_path / "trig.coalg"
    path.write_text(lines(TRIG + "show s at 3 | check s = c | check s' = c"))
    shown, failed, proved = answers = bisim.run(path)
    assert [answer.fields for answer in answers] == coalg("run", path, "--json").results
    assert repr(shown) == "line 6: show s at 3\n  -1"
    assert (failed.as_expected, proved.as_expected) == (False, True)
    assert bisim.verify(json.loads(proved.certificate())).endswith("check s' = c")


LONG = "product hadamard | f(0) = 1 | f' = 3f | show f at 20000"


def test_long_numbers_are_whole_in_json_and_in_a_pipe():
    digits = str(fmpz(3) ** 20000)
    assert results(LONG)[0]["value"] == digits
    assert digits in run(LONG).out


@needs_terminal
def test_long_numbers_are_shortened_on_a_terminal_but_not_in_json():
    digits = str(fmpz(3) ** 20000)
    assert f"{digits[:20]}...({len(digits):,} digits)...{digits[-20:]}" in on_a_terminal(LONG)
    assert digits in on_a_terminal(LONG, "--json")


ENDLESS = TRIG + "show s up to 100000000"


@needs_terminal
def test_long_work_shows_progress_on_a_terminal():
    before_the_answer = on_a_terminal(ENDLESS, "--timeout", "2").partition("unknown")[0]
    assert "terms computed" in before_the_answer


def test_in_a_pipe_there_is_no_progress_and_any_encoding_serves():
    done = subprocess.run(
        [*COMMAND, "run", "-", "--timeout", "1.4"],
        input=lines(ENDLESS + " | let θ = s | show θ at 1").encode(),
        capture_output=True,
        env={**os.environ, "PYTHONIOENCODING": "ascii"},
    )
    assert (done.returncode, done.stderr) == (3, b"")
    assert b"\x1b" not in done.stdout
    assert done.stdout.split()[-1] == b"1"


def test_a_reader_that_stops_early_causes_no_traceback():
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*COMMAND, "run", "-"], **pipes) as process:
        process.stdout.close()
        process.stdin.write(lines(LONG).encode())
        process.stdin.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)
