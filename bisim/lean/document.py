"""The frame of a Lean file: its names, the theorem's statement, and the order of its parts."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import count
from typing import Any

from attrs import evolve

from bisim.lean import fragment
from bisim.lean.definitions import LeanDefinitions
from bisim.lean.fragment import difference
from bisim.lean.names import comment, identifiers
from bisim.lean.statement import LeanEquation, LeanStatement
from bisim.lean.writer import is_named
from coalg.terms import Operator, subterms

_HEAD = """\
/-
Written by coalg, for Lean 4.33 without any library. To check it: lean FILE

The definitions at the top and the theorem `claim` at the end say all that is claimed.
The namespace `Proof` between them need not be read.
-/
set_option autoImplicit false
set_option linter.all false
set_option linter.unusedVariables false
set_option linter.unusedSimpArgs false
set_option linter.unusedSectionVars false
set_option maxRecDepth 1000000
set_option maxHeartbeats 0
open Lean.Grind
"""


def _spellings(things: Iterable[Operator | str], taken: Sequence[str] = ()) -> dict[Operator | str, str]:
    """Distinct texts for symbols and parameters. One whose name is taken gets primes."""
    found: dict[Operator | str, str] = {}
    for thing in things:
        text = thing if isinstance(thing, str) else thing.name
        while text in taken or text in found.values():
            text += "′"
        found[thing] = text
    return found


class Document:
    """The statement has the user's names. The proof renames them all, so that they hide nothing there."""

    def __init__(self, statement: LeanStatement) -> None:
        self.statement = statement
        self.definitions = LeanDefinitions(
            statement.letters, [difference(*e.sides) for e in statement.assumptions]
        )
        indices = list(dict.fromkeys(t.details[1] for t in statement.walk() if t.operator is fragment.FOLD))
        self.spellings = _spellings((*statement.parameters, *statement.unknowns, *indices))
        equations = [e for e in (*statement.hypotheses, statement.conclusion) if isinstance(e, LeanEquation)]
        for x in dict.fromkeys(t for e in equations for t in e.bound):
            # A bound name may hide another, but none that its equations use. Products use the parameters.
            used = subterms(t for e in equations if x in e.bound for t in (*e.sides, *e.bound))
            beside: set[Operator | str] = {
                *(t.operator for t in used),
                *statement.parameters,
                *statement.indices,
            }
            self.spellings |= _spellings(
                [x.operator], [self.spellings[y] for y in beside & self.spellings.keys()]
            )
        own = list(dict.fromkeys(self.spellings.values()))
        self.identifiers = identifiers(own, "name")
        self.names = {thing: self.identifiers[text] for thing, text in self.spellings.items()}
        self.field = next(n for k in count() if (n := "K" + "₀" * k) not in own)
        self.shown = evolve(
            self.definitions.writer(self.names), field_name=self.field, product=statement.product, hidden=own
        )
        inner: dict[Operator | str, str] = {p: f"p{k}" for k, p in enumerate(statement.parameters)}
        inner |= {f: f"x{k}" for k, f in enumerate(statement.unknowns)}
        inner |= {k: f"k{i}" for i, k in enumerate(indices)}
        self.inner = evolve(self.definitions.writer(inner), field_name=self.field)
        self.labels = [f"e{k}" for k in range(len(statement.hypotheses))]

    def equation(self, equation: LeanEquation) -> str:
        write = self.shown
        left = write(equation.left) if is_named(equation.right) else write.typed(equation.left)
        sides = f"{left} {'=≠'[equation.unequal]} {write(equation.right)}"
        bound = [self.names[t.operator] for t in equation.bound]
        ranges = "".join(f"{k} ≤ {n} → " for n, k in zip(bound, equation.least, strict=False) if k)
        kind = "Nat" if equation.least else write.series_type
        return f"∀ {' '.join(bound)} : {kind}, {ranges}{sides}" if bound else sides

    def premises(self, equations: Sequence[LeanEquation], joint: str = "→") -> list[str]:
        texts = [f"({self.equation(e)})" if e.bound else self.equation(e) for e in equations]
        return [
            f"{text} {joint}" + f"  {comment(e.comment)}" * bool(e.comment)
            for e, text in zip(equations, texts, strict=True)
        ]

    def binders(self, types: Mapping[Any, str]) -> str:
        """Neighbours of one type share their brackets."""
        groups: list[tuple[list[str], str]] = []
        for name, kind in types.items():
            if not groups or groups[-1][1] != kind:
                groups.append(([], kind))
            groups[-1][0].append(self.names[name])
        return " ".join(f"({' '.join(names)} : {kind})" for names, kind in groups)

    def parameters(self) -> tuple[list[str], list[str]]:
        """The lines that state the parameters and the assumptions, and their names in the proof."""
        statement = self.statement
        binders = self.binders(dict.fromkeys(statement.parameters, self.field))
        return (
            [*([f"∀ {binders},"] if binders else []), *self.premises(statement.assumptions)],
            [
                *(self.inner.names[p] for p in statement.parameters),
                *(f"a{k}" for k in range(len(statement.assumptions))),
            ],
        )

    def text(
        self, top: Sequence[str], lemmas: Sequence[str], claim: Sequence[str], proof: Sequence[str]
    ) -> str:
        statement, field = self.statement, self.field
        renamed = [
            f"{new} stands for {old}" for old, new in self.identifiers.items() if new.strip("«»") != old
        ]
        renamed += [
            f"{new} stands for {old}"
            for old, new in self.definitions.letters.items()
            if new.strip("«»") != old
        ]
        notes = [
            comment(line) for line in (statement.comment, *statement.note.splitlines(), *renamed) if line
        ]
        parts = [
            _HEAD,
            *top,
            "namespace Proof\nnoncomputable section\n"
            "attribute [local instance] Semiring.natCast Ring.intCast\n"
            f"abbrev characteristic : Nat := {statement.modulus}\n",
            *lemmas,
            "end\nend Proof\n",
            "\n".join(
                (
                    *notes,
                    f"theorem claim {{{field} : Type}} [Field {field}] "
                    f"[IsCharP {field} {statement.modulus}] :",
                )
            )
            + "".join(f"\n    {line}" for line in claim)
            + " := by\n  open Proof in"
            + "".join(f"\n  {line}" for line in proof)
            + "\n",
        ]
        return "\n".join(filter(None, parts))
