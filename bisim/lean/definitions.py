"""The products, units and functions that one file defines, and the lemmas about each."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from importlib.resources import files
from itertools import chain, count
from string import Template

from bisim.lean.fragment import exponent_of, left, parameters_in, replaced, right, times
from bisim.lean.functions import ROOT, DefinedFunction
from bisim.lean.names import GENERATED, comment, identifiers
from bisim.lean.products import F, G, Multiplication, multiplication_in
from bisim.lean.writer import ANY_LETTER, APPLICATION, ATOM, PRODUCT, SUM, LeanWriter
from coalg.alphabet import Word
from coalg.errors import NotExportable
from coalg.terms import Operator, Term, output, subterms, table

_PROOF = "-- proof\n"  # In a file of the library, this line parts definitions from lemmas.
# The file of the library that proves each law. The other laws come with the definition of a product.
_TEMPLATES = {"comm": "comm", "assoc": "assoc", "one": "unit", "one_right": "unit_right", "ρ": "right"}
_LOCAL = ("a", "f", "g", "r", "w", "K", "δ", "ρ", "Series", "Letter")
_ARGUMENTS: dict[Operator | str, str] = {t.operator: t.operator.name for t in (F, G, ROOT)}

# A proof that a term keeps agreement on short words, from a way to prove that of its subterms.
Nearness = Callable[[Term, Callable[[Term], str]], str]


def library(name: str) -> str:
    return files(__package__).joinpath("library", f"{name}.lean").read_text(encoding="utf-8")


def _alternatives(write: LeanWriter, side: Callable[[str], Term]) -> str:
    """The cases of a `match` on a letter."""
    return "".join(f"\n    | {write.letter(a)} => {write(side(a))}" for a in write.letters)


class LeanDefinitions:
    """Each thing is defined when it is first named, after those that it needs."""

    def __init__(self, letters: Word, assumed: Sequence[Term] = ()) -> None:
        self.letters = identifiers(letters, "letter", GENERATED)
        self.assumed = assumed  # These polynomials in the parameters are 0.
        self.shown: list[str] = []  # The definitions that the reader of the file sees at its top.
        self.lemmas: list[str] = []
        self._names: dict[object, str] = {}
        self._included: set[object] = set()

    def _once(self, key: object) -> bool:
        """Whether this is the first time that the key is seen."""
        fresh = key not in self._included
        self._included.add(key)
        return fresh

    def include(self, name: str) -> None:
        if self._once(name):
            shown, _, lemmas = library(name).partition(_PROOF)
            self.shown.append(shown)
            self.lemmas.append(lemmas)

    def writer(self, names: dict[Operator | str, str]) -> LeanWriter:
        return LeanWriter(names, self.letters, self.name)

    def name(self, thing: object) -> str:
        if thing not in self._names:
            stem = thing.label if isinstance(thing, Multiplication) else getattr(thing, "name", "unit")
            names = chain([stem], (f"{stem}{k}" for k in count(2)))
            self._names[thing] = next(n for n in names if n not in self._names.values())
            if isinstance(thing, Multiplication):
                self._product(thing)
            elif isinstance(thing, DefinedFunction):
                self._function(thing)
            elif isinstance(thing, Term):
                self._unit(thing)
        return self._names[thing]

    def _local(self, parameters: Sequence[str], defined: str | None = None) -> tuple[LeanWriter, str]:
        """A writer, and the binder of its parameters. They keep their names only in a definition."""
        names = {p: f"q{k}" for k, p in enumerate(parameters)}
        if defined:
            names = identifiers(parameters, "parameter", (*_LOCAL, defined))
        return self.writer(_ARGUMENTS | names), f" ({' '.join(names.values())} : K)" if names else ""

    def _cases(self, side: Callable[[str], Term], write: Callable[[Term], str]) -> str:
        """One line for each letter, or one for all where they agree."""
        typical = {replaced(side(a), {left(a, f): left(ANY_LETTER, f) for f in (F, G)}) for a in self.letters}
        if len(typical) == 1:
            return f"  | a :: w => {write(typical.pop())}\n"
        return "".join(f"  | .{text} :: w => {write(side(a))}\n" for a, text in self.letters.items())

    def _product(self, m: Multiplication) -> None:
        name = self.name(m)
        write, binder = self._local(m.parameters, name)

        def at_word(term: Term, level: int = 0) -> str:
            if term.operator is table.SUM:
                parts = [
                    f"{'+-'[s]} {at_word(t, SUM + 1)}"
                    for s, t in zip(term.details, term.operands, strict=True)
                ]
                text = " ".join(parts).removeprefix("+ ")
                if term.details[0]:
                    text = " ".join((f"-({at_word(term.operands[0])})", *parts[1:]))
                return f"({text})" if level else text
            if term.operator is table.SCALE:
                text = f"{write(term.operands[0], PRODUCT)} * {at_word(term.operands[1], PRODUCT + 1)}"
                return f"({text})" if level > PRODUCT else text
            return "0" if term.operator is table.ZERO else f"{write(term, APPLICATION)} w"

        rules = dict.fromkeys(f"(f*g)' = {m.product.rule(a)}" for a in m.letters)
        self.shown.append(
            (comment(*rules) if len(rules) == 1 else "-- Each letter has its own rule.")
            + f"\ndef {name}{binder} (f g : Series K) : Series K\n  | [] => f [] * g []\n"
            + self._cases(m.rule, at_word)
        )
        self._about(m, "product")

    def _about(self, m: Multiplication, template: str) -> None:
        """The lemmas of a template. Those that rest on assumptions have them as hypotheses."""
        assumed = self.assumed if m.parameters and template != "product" else ()
        write, binder = self._local(self._lemma_parameters(m, bool(assumed)))
        binder += "".join(f" (a{k} : {write(c)} = 0)" for k, c in enumerate(assumed))
        mirror = {left(b, f): right(b, f) for f in (F, G) for b in m.letters}
        unit = m.unit if template.startswith("unit") else None
        self.lemmas.append(
            Template(library(template)).substitute(
                name=self.name(m),
                binder=binder,
                m=write.multiplication(m),
                given="".join(f" {write.names[p]}" for p in m.parameters),
                rules=_alternatives(write, m.rule),
                rights=_alternatives(write, lambda a: replaced(m.rule(a), mirror)),
                one=write(unit, ATOM) if unit else "",
                unit=self.name(unit) if unit else "",
            )
        )

    def _lemma_parameters(self, m: Multiplication, assumed: bool) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*m.parameters, *(parameters_in(*self.assumed) if assumed else ()))))

    def lemma(self, m: Multiplication, law: str, write: LeanWriter, proofs: Sequence[str] = ()) -> str:
        """The Lean term that proves a law of a product, given proofs of the assumptions."""
        name = self.name(m)
        template = "cauchy" if law == "comm" and m.is_cauchy else _TEMPLATES.get(law)
        if template == "cauchy" and m.label != "cauchy":
            raise NotExportable("the rule is Cauchy's in another spelling; write: product cauchy")
        if template and self._once((m, template)):
            self._about(m, template)
        assumed = bool(template and m.parameters and self.assumed)
        given = [write.names[p] for p in self._lemma_parameters(m, assumed)]
        return write.call(f"{name}_{law}", write.over_field, *given, *(proofs if assumed else ()))

    def _unit(self, unit: Term) -> None:
        name = self.name(unit)
        write, binder = self._local(parameters_in(unit), name)
        rates = dict(zip(self.letters, unit.details, strict=True))
        cases = self._cases(lambda a: rates[a], lambda c: f"{write(c, PRODUCT)} * {write(unit)} w")
        self.shown.append(f"-- The unit.\ndef {name}{binder} : Series K\n  | [] => 1\n{cases}")
        write, binder = self._local(parameters_in(unit))
        rules = _alternatives(write, lambda a: times(rates[a], unit))
        self.lemmas.append(
            f"theorem {name}_δ{binder} (a) : δ a ({write(unit)} : Series K) = match a with{rules} := by\n"
            "  cases a <;> rfl\n"
        )

    def empty_word(self, unit: Term) -> str:
        """The lemma that this unit, whose derivatives are 0, is the empty word."""
        name = self.name(unit)
        if self._once((unit, "empty")):
            self.lemmas.append(Template(library("empty")).substitute(unit=name))
        return f"{name}_word"

    def _function(self, function: DefinedFunction) -> None:
        self.include("solve")
        name, (write, _) = self.name(function), self._local(())
        binder = " ".join(map(write.binder, function.arguments))
        step = function.derivative(ANY_LETTER)
        first, rest = write(function.output, ATOM), write(step)
        self.shown.append(
            f"{comment(function.comment)}.\ndef {name} {binder} : Series K :=\n"
            f"  solve {first} fun a g => {rest}\n"
        )
        value = function.of(*function.arguments)
        self.lemmas.append(
            f"theorem {name}_output {binder} : {write(output(value))} = {first} := solve_output ..\n"
            f"theorem {name}_δ (a) {binder} :\n"
            f"    δ a {write(value, ATOM)} = {write(replaced(step, {G: value}))} :=\n"
            f"  solve_δ _ _ a fun _ _ _ near => {self.near(step, {G: 'near'}, write)}\n"
        )

    def near(
        self, term: Term, known: Mapping[Term, str], write: LeanWriter, other: Nearness | None = None
    ) -> str:
        """A proof that the term keeps agreement on short words, given proofs for some of its subterms."""

        def proof(t: Term) -> str:
            if t in known:
                return known[t]
            if not any(part in known for part in subterms([t])):
                return f"(Near.same {write(t, ATOM)})"
            if t.operator is table.SUM:
                text = f"(Near.neg {proof(t.operands[0])})" if t.details[0] else proof(t.operands[0])
                for minus, part in zip(t.details[1:], t.operands[1:], strict=True):
                    text = f"(Near.{'sub' if minus else 'add'} {text} {proof(part)})"
                return text
            if t.operator is table.SCALE and not any(part in known for part in subterms(t.operands[:1])):
                return f"(Near.scale {write(t.operands[0], ATOM)} {proof(t.operands[1])})"
            if not (m := multiplication_in(t, tuple(self.letters))):
                if other:
                    return other(t, proof)
                raise NotExportable("a right side of the equations is no polynomial in the unknowns")
            laws = f"{self.lemma(m, 'bilinear', write)} {self.lemma(m, 'causal', write)}"
            if t.operator is table.POWER:
                return f"(Near.power {laws} {proof(t.operands[0])} {exponent_of(t)})"
            return f"(Near.mul {laws} {' '.join(map(proof, t.operands))})"

        return proof(term)
