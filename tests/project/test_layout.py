"""The design's rules about who imports whom."""

import ast
import importlib
import subprocess
import sys
from graphlib import TopologicalSorter

import pytest
from command_line import TRIG, lines
from places import ROOT

PACKAGES = ["coalg", "products", "bisim", "papers_examples"]  # Each may import those before it.
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
        path.read_bytes()
    )
    for package in PACKAGES
    for path in (ROOT / package).rglob("*.py")
}


def imports(module):
    """Those inside functions too."""
    found = set()
    for node in ast.walk(MODULES[module]):
        if isinstance(node, ast.Import):
            found.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import"
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            found.update(name if name in MODULES else node.module for name in names)
    return found


GRAPH = {module: imports(module) & MODULES.keys() for module in MODULES}


def top(module):
    return module.partition(".")[0]


def test_imports_run_one_way():
    rank = PACKAGES.index
    assert not [(m, n) for m, needed in GRAPH.items() for n in needed if rank(top(n)) > rank(top(m))]


def test_no_modules_import_each_other():
    order = list(TopologicalSorter(GRAPH).static_order())
    assert order.index("coalg.series") < order.index("bisim.language.command")


@pytest.mark.parametrize("package", PACKAGES)
def test_each_package_states_its_interface_and_ships_types(package):
    module = importlib.import_module(package)
    assert module.__all__
    assert not [n for n in module.__all__ if not hasattr(module, n) and f"{package}.{n}" not in MODULES]
    assert (ROOT / package / "py.typed").exists()


def test_text_is_never_executed():
    def called(node):
        return getattr(node.func, "id", None) or getattr(node.func, "attr", None)

    calls = {called(n) for tree in MODULES.values() for n in ast.walk(tree) if isinstance(n, ast.Call)}
    assert not calls & {"eval", "exec", "parse_expr"}


def test_a_small_file_needs_neither_sympy_nor_rich():
    """They cannot be imported here, and so not in the forked workers either."""
    program = (
        "import sys; sys.modules.update(sympy=None, rich=None);"
        "from bisim.language.command import main; sys.exit(main(['run', '-']))"
    )
    questions = "show s up to 3 | check s^2 + c^2 = 1 | check not s = c | check laws | parameters p | "
    problem = lines(TRIG + questions + "find p where s' = p*c | find identities in s, c up to degree 2")
    done = subprocess.run([sys.executable, "-c", program], input=problem, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_no_sub_packages_import_each_other():
    def part(module):
        return ".".join(module.split(".")[:2])

    graph = {part(module): set() for module in GRAPH}
    for module, needed in GRAPH.items():
        graph[part(module)] |= set(map(part, needed)) - {part(module)}
    TopologicalSorter(graph).prepare()


def test_the_unbounded_calls_of_flint_are_made_in_one_place():
    unbounded = {
        "factor_squarefree",
        "resultant",
        "rref",
        "nullspace",
        "hnf",
        "det",
        "lll",
        "gcd",
        "factor",
        "compose",
    }
    calls = {
        (module, node.func.attr)
        for module, tree in MODULES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute) and node.func.attr in unbounded
    }
    assert {call for call in calls if call[0] != "coalg.polynomials.primitives"} <= {
        ("coalg.polynomials.numbered", "compose"),  # It only renames variables.
        ("coalg.polynomials.roots", "gcd"),  # Inside a guarded step.
        ("bisim.formulas.exponents", "factor"),  # A number of at most 40 bits.
        ("products.rules.factors", "factor"),  # These are methods of our own.
        ("coalg.streams.composition", "compose"),
        ("bisim.equations.differential", "compose"),
    }
