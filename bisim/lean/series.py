"""The Lean file of a statement about series."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, islice

from attrs import evolve
from flint import fmpq

from bisim.lean.definitions import library
from bisim.lean.document import Document
from bisim.lean.fragment import is_application, left, parameter, rational, right
from bisim.lean.functions import ROOT, DefinedFunction
from bisim.lean.laws import Replay
from bisim.lean.members import Members
from bisim.lean.normal import by_letter
from bisim.lean.products import Multiplication, multiplication_in
from bisim.lean.statement import Lawful, LeanEquation, LeanStatement, Solvable
from bisim.lean.writer import ATOM
from coalg.alphabet import Word
from coalg.errors import NotExportable
from coalg.polynomials import Polynomial
from coalg.series import Series
from coalg.terms import Term, output, subterms, table
from products import hadamard

COMPARED_WORDS = 15  # On so many short words, the statement's sides are compared with the engine's.
COMPARED_TERMS = 50  # That comparison stops at a derivative with more terms.


def series_file(statement: LeanStatement, expected: Sequence[Series] = ()) -> str:
    """The text of the file. `expected` has the series that the sides of the conclusion should be.

    Lean computes in the ring of one lawful product, the main one, and expands the others by bilinearity.
    Each choice of the main product is tried, first with an ideal and then by circular coinduction.
    """
    used = [m for t in statement.walk() if (m := multiplication_in(t, statement.letters))]
    used += [t.operator.product for t in statement.walk() if isinstance(t.operator, DefinedFunction)]
    own = [statement.product] if statement.product else []
    candidates = [m for m in dict.fromkeys(sorted(used, key=lambda m: m not in own) or own) if m.lawful]
    plain = Multiplication.of(hadamard, statement.letters)
    operations = any(is_application(t) for t in statement.walk())
    attempts = [(main, False) for main in candidates or [plain] if not operations]
    if isinstance(statement.conclusion, LeanEquation) and (operations or statement.variables):
        attempts += [(main, True) for main in dict.fromkeys((*candidates, plain))]
    refusals = []
    for main, circular in attempts:
        try:
            file = _File(_with_roots(statement, main), main, circular)
            text = file.text()
            _compare(file, expected)
            return text
        except NotExportable as refusal:
            refusals.append(refusal)
    raise refusals[0] if refusals else NotExportable("only equations are exported where there are operations")


def _with_roots(statement: LeanStatement, main: Multiplication) -> LeanStatement:
    """Put the output of each square root in the place of ROOT, the innermost first."""

    def is_open(t: Term) -> bool:
        return isinstance(t.operator, DefinedFunction) and t.operands[0] == ROOT

    for root in statement.walk():
        if is_open(root) and not any(map(is_open, subterms([f := root.operands[1]]))):
            value = _File(statement, main).prover.normaliser.polynomial(output(f)).simplest()
            r = fmpq(value.p.isqrt(), value.q.isqrt()) if isinstance(value, fmpq) and value > 0 else None
            if r is None or r**2 != value:
                raise NotExportable("the output of a square root is no positive rational number")
            return _with_roots(statement.replaced({root: root.operator.of(rational(r), f)}), main)
    return statement


def _compare(file: _File, expected: Sequence[Series]) -> None:
    """Lean checks the proof, but cannot see whether the statement is the user's. This guards the reading."""
    normaliser, script = file.prover.normaliser, file.context.script
    for side, series in zip(file.statement.sides(), expected, strict=False):
        pending: list[tuple[Word, Term]] = [((), side)]
        for word, f in islice(pending, COMPARED_WORDS):
            value = Polynomial.of(series.exact(word))
            value = value.renamed({p: parameter(p) for p in value.used()})
            difference = normaliser.polynomial(output(f)) - value
            if difference and not file.context.relations.vanishing(script.term(difference, True)):
                raise NotExportable("a function in it has another meaning than the one that is defined there")
            if len(word) < 4 and len(normaliser.polynomial(f).poly) <= COMPARED_TERMS:
                pending += [((*word, a), left(a, f)) for a in file.statement.letters]


class _File:
    def __init__(self, statement: LeanStatement, main: Multiplication, circular: bool = False) -> None:
        self.statement, self.document = statement, Document(statement)
        self.definitions, self.write = self.document.definitions, self.document.inner
        if any(t.operator is table.WORD for t in statement.walk()) or main.is_cauchy or circular:
            self.definitions.include("word")
        self.members, self.circular = Members(self.document, main), circular
        self.prover = self.members.prover()
        self.context = self.prover.context

    def text(self) -> str:
        document, context = self.document, self.context
        rule = context.rule()
        instance, notation = self._notation()
        conclusion, ending = self._conclusion()
        claim, proof = document.opening(instance)
        if isinstance(self.statement.conclusion, Solvable):
            proof += self._existence()
            unknowns = (self.write.names[f] for f in self.statement.unknowns)
            ending = f"⟨{', '.join((*unknowns, *document.labels, ending))}⟩"
        data, steps = (document.blocks if self.circular else context.script).needed(ending)
        if steps and not self.circular:
            proof += context.opening()
            data.insert(0, rule)
        letters = self.definitions.letters.values()
        top = [
            f"inductive Letter {' '.join(f'| {a}' for a in letters)}\n  deriving DecidableEq\n",
            "variable {K : Type} [Field K]\n",
            library("series"),
            *self.definitions.shown,
            *notation,
        ]
        lemmas = [library("linear"), *self.definitions.lemmas]
        if steps:
            slots = " ".join(f"c{k}" for k in range(len(letters)))
            lemmas += [
                library("polynomials"),
                f"abbrev unital := {str(bool(context.script.unit)).lower()}\n"
                f"def cases {{α : Type}} ({slots} : α) (a : Letter) : α := Letter.rec {slots} a\n",
                library("terms"),
                "\n".join(data) + "\n",
            ]
        return document.text(top, lemmas, [*claim, conclusion], [*proof, *steps, f"exact {ending}"])

    def _notation(self) -> tuple[list[str], list[str]]:
        """The instance for * stands in the statement if it has parameters, and otherwise above."""
        m, write = self.statement.product, self.document.shown
        if m is None:
            return [], []
        unit = m.unit
        if not m.parameters:
            write = self.definitions.writer({})
        value = f"⟨{write.multiplication(m, 0)}, {write(unit) if unit else 0}⟩"
        remark = "" if unit else "  -- It has no unit, and no number stands for a series."
        if m.parameters:
            instance = f"letI : {write.own('Product')} {write.field_name} := {value};{remark}"
            return [instance], [library("notation")]
        return [], [library("notation") + f"instance : Product K := {value}{remark}\n"]

    def _conclusion(self) -> tuple[str, str]:
        """The text of the conclusion, and its proof."""
        conclusion, write = self.statement.conclusion, self.document.shown
        if isinstance(conclusion, LeanEquation) and self.circular:
            self.definitions.include("operations")
            return self.document.equation(conclusion), Replay(self.members).equality()
        if isinstance(conclusion, LeanEquation):
            (proof,) = self.prover.equalities([(conclusion.left, conclusion.right)])
            return self.document.equation(conclusion), proof
        if isinstance(conclusion, Lawful):
            return self._laws()
        series = self.statement.sides()
        if isinstance(conclusion, Solvable):
            series = tuple(f.of() for f in self.statement.unknowns)
        self.definitions.include("commutative")
        parts = [f"{write.own('Commutative')} {write.typed(f, ATOM)}" for f in series]
        proofs = self._commutativity(series)
        return " ∧ ".join(parts) or "True", proofs[0] if len(proofs) == 1 else f"⟨{', '.join(proofs)}⟩"

    def _commutativity(self, series: Sequence[Term]) -> list[str]:
        letters = self.statement.letters
        heads = [f"commutative (f := {self.write.typed(f)})" for f in series]
        if len(letters) == 1:
            self.definitions.include("stream")
            return [f"{head} (fun _ _ => rfl) fun a => (ρ_eq_δ a _).symm" for head in heads]
        goals = {(f, a, a): (left(a, f), right(a, f)) for f in series for a in letters}
        goals |= {
            (f, a, b): (left(a, left(b, f)), left(b, left(a, f)))
            for f in series
            for a, b in combinations(letters, 2)
        }
        proved = dict(zip(goals, self.prover.equalities(list(goals.values())), strict=True))

        def swap(f: Term, a: str, b: str) -> str:
            return "rfl" if a == b else proved.get((f, a, b)) or f"(Eq.symm {proved[f, b, a]})"

        return [
            f"{head} ({by_letter([f'({by_letter([swap(f, a, b) for b in letters])})' for a in letters])})"
            f" ({by_letter([proved[f, a, a] for a in letters])})"
            for f, head in zip(series, heads, strict=True)
        ]

    def _laws(self) -> tuple[str, str]:
        m = self.statement.product
        assert m
        bilinear, comm, assoc = (self.context.law(m, law) for law in ("bilinear", "comm", "assoc"))
        text = (
            f"∀ (c : {self.document.field}) (f g h : {self.document.shown.series_type}),\n"
            "      (f + g) * h = f * h + g * h ∧ (c • f) * g = c • (f * g) ∧\n"
            "      f * g = g * f ∧ f * g * h = f * (g * h)"
        )
        parts = f"{bilinear}.add_left f g h, {bilinear}.scale_left c f g, {comm} f g, {assoc} f g h"
        return text, f"fun c f g h => ⟨{parts}⟩"

    def _existence(self) -> list[str]:
        """Steps that define a solution, and prove the hypotheses of it."""
        statement, write = self.statement, self.write
        self.definitions.include("system")
        sides = {e.left: e.right for e in statement.hypotheses}
        unknowns = [f.of() for f in statement.unknowns]
        wanted = [t for f in unknowns for t in (output(f), *(left(a, f) for a in statement.letters))]
        if sides.keys() != set(wanted) or len(sides) != len(statement.hypotheses):
            raise NotExportable(
                "a solution is constructed only where each equation gives an output or a first derivative"
            )
        inside = evolve(
            write, names={**write.names, **{f.operator: f"(y {k})" for k, f in enumerate(unknowns)}}
        )
        outputs = ", ".join(write(sides[output(f)]) for f in unknowns)
        rows = ", ".join(
            f"Letter.casesOn a {' '.join(inside(sides[left(a, f)], ATOM) for a in statement.letters)}"
            for f in unknowns
        )
        unknown = f"(y : Nat → {write.series_type})"
        steps = [
            f"let c (i : Nat) : {write.field_name} := List.getD [{outputs}] i 0",
            f"let F (i : Nat) (a : Letter) {unknown} : {write.series_type} := List.getD [{rows}] i 0",
            *(f"let x{k} := solution c F {k}" for k in range(len(unknowns))),
        ]
        known = {f: f"(near {k})" for k, f in enumerate(unknowns)}
        for equation, label in self.document.hypotheses:
            k = unknowns.index(equation.left.operands[0])
            proof = f"solution_output c F {k}"
            if equation.left.operator is table.DERIVATIVE:
                near = self.definitions.near(equation.right, known, write)
                proof = (
                    f"solution_δ c F {k} {write.letter(equation.left.details[0])} fun _ _ _ near => {near}"
                )
            steps.append(f"have {label} : {write(equation.left)} = {write(equation.right)} := {proof}")
        return steps
