"""The textbook loop as a Singular script, which prints its verdict and the time of the loop alone."""

from __future__ import annotations

import re

from benchmarks.equality import Equality

TICKS = 100_000
OPTIONS = ("--quiet", "--no-rc", "--no-tty", f"--ticks-per-sec={TICKS}")

# For each product: how to hold a letter's derivatives, and then the derivative of r.
DERIVATIVES = {
    "hadamard": ("map {d} = R, {images};", "{d}(r)"),
    "infiltration": (
        "ideal {d}_ = {images}; {d}_ = matrix({d}_) + matrix(maxideal(1)); map {d} = R, {d}_;",
        "{d}(r) - r",
    ),
    "shuffle": ("matrix {d}[{size}][1] = {images};", "(matrix(jacob(r)) * {d})[1, 1]"),
}

LOOP = """
ring R = 0, (v(1..{size})), dp;
option(redSB);
map output = R, {outputs};
{definitions}
list queue = poly({difference});
ideal I = std(ideal(0));
poly q; poly r;
string verdict = "proved";
int start = rtimer;
for (int next = 1; next <= size(queue); next++) {{
  q = queue[next];
  queue[next] = 0;
  if (output(q) != 0) {{ verdict = "refuted"; break; }}
  r = reduce(q, I);
  if (r != 0) {{
    r = cleardenom(r);
    I = std(I, r);
    {steps}
  }}
}}
print("answer " + verdict + " " + string(rtimer - start));
quit;
"""


def script(claim: Equality) -> str:
    numbers = {name: i for i, name in enumerate(claim.outputs, 1)}

    def renamed(p: str) -> str:
        return re.sub(r"[^\W\d]\w*", lambda name: f"v({numbers[name[0]]})", p)

    definitions, steps = [], []
    for a, row in claim.derivatives.items():
        definition, step = DERIVATIVES[claim.products[a]]
        definitions.append(definition.format(d=f"d_{a}", size=len(row), images=", ".join(map(renamed, row))))
        steps.append(f"queue[size(queue) + 1] = {step.format(d=f'd_{a}')};")
    return LOOP.format(
        size=len(numbers),
        outputs=", ".join(map(str, claim.outputs.values())),
        definitions="\n".join(definitions),
        difference=renamed(f"{claim.left} - ({claim.right})"),
        steps="\n    ".join(steps),
    )


def answer(output: str) -> tuple[str, float] | None:
    """The verdict and the seconds."""
    found = re.search(r"^answer (\w+) (\d+)$", output, re.MULTILINE)
    return (found[1], max(int(found[2]), 1) / TICKS) if found else None


def error(output: str) -> str | None:
    """The first one. Singular goes on after an error, so neither its verdict nor a time-out would count."""
    found = re.search(r"^\s*\? (.*)$", output, re.MULTILINE)
    return found[1] if found else None
