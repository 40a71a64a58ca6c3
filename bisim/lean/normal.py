"""Every term equals a polynomial in atoms, and each step towards it is a line of the Lean proof.

An atom is a leaf that no equation rewrites: a generator, a derivative of an arbitrary series, or a
function of polynomials. Its output and its derivatives are again such polynomials.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import NamedTuple

from bisim.lean import fragment
from bisim.lean.context import Context
from bisim.lean.fragment import ZERO, exponent_of, left, right, times, with_operand
from bisim.lean.products import F, G, Multiplication
from bisim.lean.script import COMPUTE, each, signed_sum
from coalg.errors import NotExportable
from coalg.polynomials import Polynomial
from coalg.terms import Operator, Term, number, output, table
from coalg.terms.table import plus

REFLEXIVE = "rfl"
_OBSERVATIONS = (table.OUTPUT, table.DERIVATIVE, table.RIGHT_DERIVATIVE)


class Rewrite(NamedTuple):
    """A proof that some term equals this one."""

    term: Term
    proof: str


def chained(first: str, second: str) -> str:
    return first if second == REFLEXIVE else second if first == REFLEXIVE else f"(Eq.trans {first} {second})"


class Normaliser(ABC):
    """A subclass supplies what the definitions and the hypotheses say of the leaves."""

    def __init__(self, context: Context) -> None:
        self.context, self.script, self.write = context, context.script, context.write
        self.main, self.letters = context.main, context.letters
        self._leaves: dict[Term, Rewrite | None] = {}
        self._open: set[Term] = set()
        self._facts: dict[tuple[object, Term], str] = {}
        self._rules = {a: self.main.rule(a) for a in self.letters}

    @abstractmethod
    def by_equations(self, leaf: Term) -> Rewrite | None:
        """Another term for a leaf whose arguments are normal. None if it is an atom."""

    @abstractmethod
    def linearity(self, leaf: Term, position: int) -> str | None:
        """A proof that the leaf is linear in that argument, if it is known to be."""

    def leaf(self, leaf: Term) -> Rewrite | None:
        """The polynomial that a leaf equals. None for an atom."""
        if leaf not in self._leaves:
            if leaf in self._open:
                raise NotExportable("a derivative in its equations is given in terms of itself")
            self._open.add(leaf)
            try:
                if step := self._rewritten(leaf):
                    normal = self.normal(step.term)
                    claim = f"{self.value(leaf)} = {self.value(normal.term)}"
                    step = Rewrite(normal.term, self.script.have(chained(step.proof, normal.proof), claim))
                self._leaves[leaf] = step
            finally:
                self._open.remove(leaf)
        return self._leaves[leaf]

    def value(self, term: Term) -> str:
        """What Lean computes a term to be."""
        return f"{'Term.series E' if term.is_series else 'Scalar.value E.p'} {self.script(term)}"

    def polynomial(self, term: Term) -> Polynomial:
        script = self.script
        values = {x: script.polynomial(step.term) for x in script.leaves(term) if (step := self.leaf(x))}
        return script.polynomial(term).substitute(values) if values else script.polynomial(term)

    def substitutions(self, term: Term) -> str:
        """The arguments that tell Lean what the leaves are: first the series, and then the scalars."""
        facts: dict[bool, list[str]] = {False: [], True: []}
        for x in self.script.leaves(term):
            if step := self.leaf(x):
                kind = "Is" if x.is_series else "Equals"
                fact = f"{kind} E ({self.script.index(x)}, {self.script(step.term)})"
                facts[x.is_series].append(self.script.have(f"⟨{step.proof}⟩", fact))
        series, scalars = each(facts[True]), each(facts[False])
        return f"{series} {scalars}" if term.is_series else scalars

    def normal(self, term: Term) -> Rewrite:
        script = self.script
        if script.is_leaf(term):
            return self.leaf(term) or Rewrite(term, REFLEXIVE)
        normal = script.term(self.polynomial(term), not term.is_series)
        if normal == term:
            return Rewrite(term, REFLEXIVE)
        lemma = "fits.reduce" if term.is_series else "reduce_scalar (E := E)"
        proof = f"{lemma} {self.substitutions(term)} {script(term)} {script(normal)} {COMPUTE}"
        return Rewrite(normal, script.have(proof))

    def _rewritten(self, leaf: Term) -> Rewrite | None:
        if leaf.operator is table.POWER:
            m, f = Multiplication(leaf.details[0], self.letters), leaf.operands[0]
            return Rewrite(m(m.power(f, exponent_of(leaf) - 1), f), REFLEXIVE)
        for k, argument in enumerate(() if leaf.operator is fragment.OPAQUE else leaf.operands):
            if (inner := self.normal(argument)).term != argument:
                changed = with_operand(leaf, k, inner.term)
                return Rewrite(changed, f"(congrArg {self.as_function(leaf, k)} {inner.proof})")
        if leaf.operator in _OBSERVATIONS and not self.script.is_leaf(leaf.operands[0]):
            return self._computed(leaf)
        for k, argument in enumerate(leaf.operands):
            if not self.script.is_leaf(argument) and (step := self._expanded(leaf, k)):
                return step
        return self.by_equations(leaf)

    def as_function(self, leaf: Term, position: int) -> str:
        """The leaf as a function of one argument."""
        write, sort = self.write, leaf.operands[position].sort
        body = with_operand(leaf, position, write.variable("z", sort))
        return f"(fun z : {write.type_of(sort)} => {write(body)})"

    def _expanded(self, leaf: Term, position: int) -> Rewrite | None:
        """The leaf as a sum over the monomials of one argument, if it is linear in that argument."""
        script, argument = self.script, leaf.operands[position]
        if not argument.is_series:
            return None
        parts = script.monomials(script.polynomial(argument))
        if parts == [(number(1), argument)] or not (linear := self.linearity(leaf, position)):
            return None
        spread = expansion = ZERO
        for c, monomial in reversed(parts):
            image = with_operand(leaf, position, monomial)
            spread, expansion = plus(times(c, monomial), spread), plus(times(c, image), expansion)
        listed = ", ".join(f"({script(c)}, {script(monomial)})" for c, monomial in parts)
        same = script.have(f"fits.same {script(argument)} {script(spread)} {COMPUTE}")
        function = self.as_function(leaf, position)
        expand = f"(Linear.expand (F := {function}) {linear} E [{listed}])"
        return Rewrite(expansion, chained(f"(congrArg {function} {same})", expand))

    def _computed(self, leaf: Term) -> Rewrite:
        """The output or a derivative of a polynomial in atoms."""
        script, (f,) = self.script, leaf.operands
        if leaf.operator is table.OUTPUT:
            step = self.output_of(f)
            return Rewrite(step.term, script.have(step.proof))
        op = leaf.operator
        result = script.term(self.derivative(f, leaf.details[0], op))
        facts = f"{self.context.obeys(op)} {self.outputs([f])} {self.derivatives([f], op)}"
        letter = self.write.letter(leaf.details[0])
        proof = f"fits.derivative {facts} {letter} {script(f)} {script(result)} {COMPUTE}"
        return Rewrite(result, script.have(proof))

    def _each(self, kind: object, terms: Iterable[Term], fact: Callable[[Term], str]) -> str:
        """A proof of the fact for each atom in the terms. The fact of one kind is proved once."""
        atoms = dict.fromkeys(x for t in terms for x in self.script.leaves(t) if x.is_series)
        for x in atoms:
            if (kind, x) not in self._facts:
                self._facts[kind, x] = fact(x)
        return self.script.have(each(self._facts[kind, x] for x in atoms)) if atoms else each(())

    def outputs(self, terms: Iterable[Term]) -> str:
        """What Lean needs to compute the outputs of these polynomials in atoms."""

        def fact(x: Term) -> str:
            step = self.normal(output(x))
            claim = f"Output E ({self.script.index(x)}, {self.script(step.term)})"
            return self.script.have(f"⟨{step.proof}⟩", claim)

        return self._each(table.OUTPUT, terms, fact)

    def derivatives(self, terms: Iterable[Term], op: Operator = table.DERIVATIVE) -> str:
        symbol = "δ" if op is table.DERIVATIVE else "ρ"

        def fact(x: Term) -> str:
            steps = [self.normal(_derivative(op, a, x)) for a in self.letters]
            images = " ".join(self.script(step.term) for step in steps)
            claim = f"Next E {symbol} ({self.script.index(x)}, cases {images})"
            return self.script.have(f"⟨{by_letter([step.proof for step in steps])}⟩", claim)

        return self._each(op, terms, fact)

    def output(self, f: Term) -> Polynomial:
        """The output of a polynomial in atoms."""
        p = self.script.polynomial(f)
        return p.substitute({x: self.polynomial(output(x)) for x in p.used() if x.is_series})

    def output_of(self, f: Term) -> Rewrite:
        """That output as a term, with the computation by which Lean confirms it."""
        script = self.script
        c = script.term(self.output(f), True)
        return Rewrite(c, f"fits.output {self.outputs([f])} {script(f)} {script(c)} {COMPUTE}")

    def derivative(self, f: Term, letter: str, op: Operator = table.DERIVATIVE) -> Polynomial:
        """The derivative of a polynomial in atoms, by the same recursion as in Lean.

        No other will do, since under Cauchy's rule the result depends on the order of the factors.
        """
        script = self.script

        @cache
        def derived(t: Term, a: str) -> Polynomial:
            if script.is_leaf(t):
                return self.polynomial(_derivative(op, a, t))
            if t.operator is fragment.GEOMETRIC:
                return script.polynomial(t.details[self.letters.index(a)])
            if t.operator is table.SCALE:
                return script.polynomial(t.operands[0]) * derived(t.operands[1], a)
            if t.operator is not table.PRODUCT:
                return signed_sum((derived(u, a) for u in t.operands), t.details)
            factors = dict(zip((F, G), t.operands, strict=True))

            def meaning(x: Term) -> Polynomial | None:
                if x in factors:
                    return script.polynomial(factors[x])
                if x.operator is table.DERIVATIVE:
                    return derived(factors[x.operands[0]], x.details[0])
                return self.output(factors[x.operands[0]]) if x.operator is table.OUTPUT else None

            return script.polynomial(self._rules[a], meaning)

        return derived(f, letter)


def _derivative(op: Operator, letter: str, f: Term) -> Term:
    return left(letter, f) if op is table.DERIVATIVE else right(letter, f)


def by_letter(proofs: Sequence[str]) -> str:
    """A proof for all letters, from one for each."""
    return f"fun a => Letter.casesOn a {' '.join(proofs)}"
