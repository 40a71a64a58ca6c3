"""Every example in the README and the manual runs, and every relative link resolves.

A page runs from top to bottom in a directory of its own, which starts with a copy of papers_examples.

    pycon     a doctest; the blocks of a page share one namespace
    python    a script
    coalg     a problem file, given to `coalg run`
    console   lines of `$ coalg ...`, each with its output

A `text` block directly after a script or a problem file is its output, and `...` stands for any text.
After the language, `exit=N` is the status expected (of the last command, in a console block), and
`file=NAME` saves the block under that name. Blocks in sh, json, latex and text are not run.
"""

from __future__ import annotations

import doctest
import io
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from importlib import import_module
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import pytest
from attrs import frozen
from places import ROOT

from bisim.language.command import main

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

NOT_RUN = ("sh", "json", "latex", "text")
FENCE = re.compile(r"^```(?P<info>[^\n]*)\n(?P<body>.*?)^```$", re.MULTILINE | re.DOTALL)

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@frozen
class Block:
    place: str
    line: int
    language: str
    options: dict[str, str]
    body: str
    output: str | None

    @property
    def status(self) -> int:
        return int(self.options.get("exit", 0))


def blocks(text: str, name: str) -> list[Block]:
    fences = list(FENCE.finditer(text))
    found = []
    for fence, after in zip(fences, [*fences[1:], None], strict=False):
        language, *words = fence["info"].split() or [""]
        line = text.count("\n", 0, fence.start()) + 1
        follows = after and after["info"] == "text" and not text[fence.end() : after.start()].strip()
        options = dict(word.partition("=")[::2] for word in words)
        assert options.keys() <= {"exit", "file"}, f"{name}:{line}: unknown option in {fence['info']!r}"
        output = after["body"] if after and follows else None
        found.append(Block(f"{name}:{line}", line, language, options, fence["body"], output))
    return found


def command(arguments: list[str]) -> tuple[Any, str]:
    """The status of the coalg command, and all that it prints."""
    with redirect_stdout(io.StringIO()) as printed, redirect_stderr(printed):
        try:
            return main(arguments), printed.getvalue()
        except SystemExit as stop:
            return stop.code, printed.getvalue()


def script(path: Path) -> tuple[int, str]:
    done = subprocess.run(
        [sys.executable, "-X", "utf8", path], capture_output=True, encoding="utf-8", timeout=120, check=False
    )
    return done.returncode, done.stdout + done.stderr


def compare(place: str, got: tuple[Any, str], status: int, output: str | None) -> None:
    assert got[0] == status, f"{place}: the status is {got[0]} and not {status}, after:\n{got[1]}"
    matches = output is None or doctest.OutputChecker().check_output(output, got[1], doctest.ELLIPSIS)
    assert matches, f"{place}: the page shows\n{output}\nbut the output is\n{got[1]}"


def run_console(block: Block) -> None:
    before, *entries = re.split(r"^\$ ", block.body, flags=re.MULTILINE)
    assert entries and not before, f"{block.place}: a console block starts with $"
    for k, entry in enumerate(entries, 1):
        line, _, output = entry.partition("\n")
        program, *arguments = shlex.split(line.removeprefix("./dev "), comments=True)
        assert program == "coalg", f"{block.place}: other commands than coalg belong in an sh block"
        status = block.status if k == len(entries) else 0
        compare(block.place, command(arguments), status, re.sub(r"\n+$", "\n", output))


def run_doctest(block: Block, namespace: dict[str, Any]) -> None:
    name = block.place.partition(":")[0]
    test = doctest.DocTestParser().get_doctest(block.body, {}, name, name, block.line)
    assert test.examples, f"{block.place}: a pycon block needs >>>"
    test.globs = namespace
    report = io.StringIO()
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    assert not runner.run(test, out=report.write, clear_globs=False).failed, report.getvalue()


def run_page(text: str, name: str) -> None:
    namespace: dict[str, Any] = {"__name__": "__main__"}
    for block in blocks(text, name):
        path = Path(
            block.options.get("file", "example.py" if block.language == "python" else "example.coalg")
        )
        if "file" in block.options or block.language in ("python", "coalg"):
            path.write_text(block.body, encoding="utf-8")
        match block.language:
            case "pycon":
                run_doctest(block, namespace)
            case "python":
                compare(block.place, script(path), block.status, block.output)
            case "coalg":
                compare(block.place, command(["run", str(path)]), block.status, block.output)
            case "console":
                run_console(block)
            case other:
                assert other in NOT_RUN, f"{block.place}: a block needs a known language, not {other!r}"


def prose(page: Path) -> str:
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def anchors(page: Path) -> set[str]:
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.fixture
def directory(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    shutil.copytree(ROOT / "papers_examples", tmp_path / "papers_examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")  # For --help.


@each_page
@pytest.mark.usefixtures("directory")
def test_examples(page: Path) -> None:
    run_page(page.read_text(encoding="utf-8"), page.name)
    for drawn in Path.cwd().glob("*.svg"):
        shown = ROOT / "docs" / "pictures" / drawn.name
        if f"pictures/{drawn.name}" in prose(page):
            same = shown.read_text(encoding="utf-8") == drawn.read_text(encoding="utf-8")
            assert same, f"the example now draws another picture: cp {drawn} {shown}"


@pytest.mark.parametrize("package", ["coalg", "products", "bisim"])
def test_the_reference_has_every_public_name(package: str) -> None:
    section = prose(ROOT / "docs" / "python.md").partition(f"\n## {package}\n")[2].partition("\n## ")[0]
    documented = set(re.findall(r"`(\w+)[`(.]", section))
    assert not set(import_module(package).__all__) - documented


@each_page
def test_links(page: Path) -> None:
    broken = []
    for link in re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        if re.match(r"[a-z]+:", link):
            continue
        name, _, anchor = unquote(link).partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and target.suffix == ".md" and anchor not in anchors(target)):
            broken.append(link)
    assert not broken


@pytest.mark.parametrize(
    "text",
    [
        "```pycon\n>>> 1 + 1\n3\n```",
        "```python\nraise SystemExit(1)\n```",
        "```coalg\ncheck nonsense\n```",
        '```coalg\nshow "x" at 1\n```\n\n```text\nline 1: ...\n  2\n```',
        "```console\n$ coalg --version\nsomething else\n```",
        "```pyton\n```",
    ],
)
@pytest.mark.usefixtures("directory")
def test_a_wrong_example_fails(text: str) -> None:
    with pytest.raises(AssertionError):
        run_page(text, "wrong.md")
