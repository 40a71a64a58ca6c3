"""The frame of a Lean file: its names, the theorem's statement, and the order of its parts."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import count, groupby

from attrs import evolve

from bisim.lean import fragment
from bisim.lean.blocks import Blocks, intro
from bisim.lean.definitions import LeanDefinitions
from bisim.lean.fragment import difference
from bisim.lean.names import comment, identifiers
from bisim.lean.statement import LeanEquation, LeanStatement, Solvable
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
        self.statement, self.blocks = statement, Blocks()
        self.definitions = LeanDefinitions(
            statement.letters, [difference(*e.sides) for e in statement.assumptions]
        )
        indices = list(dict.fromkeys(t.details[1] for t in statement.walk() if t.operator is fragment.FOLD))
        spellings = _spellings((*statement.parameters, *statement.unknowns, *indices))
        equations = [e for e in (*statement.hypotheses, statement.conclusion) if isinstance(e, LeanEquation)]
        for x in dict.fromkeys(t for e in equations for t in e.bound):
            # A bound name may hide another, but none that its equations use. Products use the parameters.
            used = subterms(t for e in equations if x in e.bound for t in (*e.sides, *e.bound))
            beside = (*(t.operator for t in used), *statement.parameters, *statement.indices)
            spellings |= _spellings([x.operator], [spellings[y] for y in beside if y in spellings])
        own = list(dict.fromkeys(spellings.values()))
        self.identifiers = identifiers(own, "name")
        self.names = {thing: self.identifiers[text] for thing, text in spellings.items()}
        self.field = next(n for k in count() if (n := "K" + "₀" * k) not in own)
        self.shown = evolve(
            self.definitions.writer(self.names), field_name=self.field, product=statement.product, hidden=own
        )
        inner: dict[Operator | str, str] = {p: f"p{k}" for k, p in enumerate(statement.parameters)}
        inner |= {f: f"x{k}" for k, f in enumerate(statement.unknowns)}
        inner |= {k: f"k{i}" for i, k in enumerate(indices)}
        self.inner = evolve(self.definitions.writer(inner), field_name=self.field)
        self.labels = [f"e{k}" for k in range(len(statement.hypotheses))]
        self.hypotheses = list(zip(statement.hypotheses, self.labels, strict=True))

    def equation(self, equation: LeanEquation) -> str:
        write = self.shown
        left = write(equation.left) if is_named(equation.right) else write.typed(equation.left)
        sides = f"{left} {'=≠'[equation.unequal]} {write(equation.right)}"
        bound = [self.names[t.operator] for t in equation.bound]
        ranges = "".join(f"{k} ≤ {n} → " for n, k in zip(bound, equation.least, strict=False) if k)
        kind = "Nat" if equation.least else write.series_type
        return f"∀ {' '.join(bound)} : {kind}, {ranges}{sides}" if bound else sides

    def _premise(self, equation: LeanEquation, joint: str) -> str:
        text = f"({self.equation(equation)})" if equation.bound else self.equation(equation)
        return f"{text} {joint}  {comment(equation.comment)}" if equation.comment else f"{text} {joint}"

    def _binders(self, quantifier: str, things: Sequence[Operator | str]) -> list[str]:
        """The line that binds these unknowns or parameters, if any. Neighbours of one type share brackets."""

        def type_of(f: Operator | str) -> str:
            if isinstance(f, str):
                return self.field
            return " → ".join(map(self.shown.type_of, (*f.takes, f.of().sort)))

        kinds = groupby(things, type_of)
        groups = [f"({' '.join(self.names[f] for f in fs)} : {kind})" for kind, fs in kinds]
        return [f"{quantifier} {' '.join(groups)},"] if groups else []

    def opening(self, instance: Sequence[str] = ()) -> tuple[list[str], list[str]]:
        """The lines of the theorem before its conclusion, and the tactic that introduces what they bind."""
        statement, inner = self.statement, self.inner.names
        exists = isinstance(statement.conclusion, Solvable)
        lines = [
            *self._binders("∀", statement.parameters),
            *(self._premise(e, "→") for e in statement.assumptions),
            *instance,
            *self._binders("∃" if exists else "∀", statement.unknowns),
            *(self._premise(e, "∧" if exists else "→") for e in statement.hypotheses),
        ]
        names = [inner[p] for p in statement.parameters]
        names += [f"a{k}" for k in range(len(statement.assumptions))]
        if not exists:
            names += [*(inner[f] for f in statement.unknowns), *self.labels]
        return lines, intro(*names)

    def text(
        self, top: Sequence[str], lemmas: Sequence[str], claim: Sequence[str], proof: Sequence[str]
    ) -> str:
        statement, field = self.statement, self.field
        names = (*self.identifiers.items(), *self.definitions.letters.items())
        renamed = [f"{new} stands for {old}" for old, new in names if new.strip("«»") != old]
        notes = (statement.comment, *statement.note.splitlines(), *renamed)
        theorem = [
            *(comment(line) for line in notes if line),
            f"theorem claim {{{field} : Type}} [Field {field}] [IsCharP {field} {statement.modulus}] :",
            "    " + "\n    ".join(claim) + " := by",
            *(f"  {line}" for line in ("open Proof in", *proof)),
        ]
        parts = [
            _HEAD,
            *top,
            "namespace Proof\nnoncomputable section\n"
            "attribute [local instance] Semiring.natCast Ring.intCast\n"
            f"abbrev characteristic : Nat := {statement.modulus}\n",
            *lemmas,
            "end\nend Proof\n",
            "\n".join(theorem) + "\n",
        ]
        return "\n".join(filter(None, parts))
