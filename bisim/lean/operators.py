"""An operator at values, by its properties: linearity, a unit, associativity and commutativity."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial

from bisim.kernel import Law
from bisim.kernel.normal import atom_of
from bisim.kernel.properties import Associates, Causal, Commutes, Head, Linear, Property, Unital, laws_of
from bisim.lean.blocks import at_any, call
from bisim.lean.causality import causal, keeps
from bisim.lean.workspace import Workspace
from coalg.polynomials import Polynomial
from coalg.terms import Term, table

_ZERO = Polynomial.of(0)
Values = tuple[Polynomial, ...]


class PropertyProofs:
    """The laws in `assumed` are hypotheses of a coinduction.

    `equation` proves that a term equals its value.
    """

    def __init__(
        self,
        space: Workspace,
        properties: Sequence[Property],
        assumed: Mapping[Law, str],
        causal: Collection[Causal],
        equation: Callable[[Term], str],
    ) -> None:
        self.space, self.facts, self.write, self.valuation = space, space.facts, space.write, space.valuation
        self.properties, self.assumed, self.causal, self._equation = properties, assumed, causal, equation
        self._applied: dict[tuple[Head, Values], tuple[str, Polynomial, bool]] = {}

    def applied(self, head: Head, values: Values) -> tuple[str, Polynomial, bool]:
        """A proof for the operator at the data of these values, its value, and whether that is an atom's."""
        if (head, values) not in self._applied:
            _, value, is_normal = found = self._computed(head, values)
            if not is_normal:

                def text() -> str:
                    return call(self.write.head(head), *(self.valuation.denoted(v, True) for v in values))

                found = self.space.shared(text, True, *found, exact=not self.assumed), value, False
            self._applied[head, values] = found
        return self._applied[head, values]

    def _computed(self, head: Head, values: Values) -> tuple[str, Polynomial, bool]:
        properties = [known for known in self.properties if known.head == head]
        for known in properties:
            if isinstance(known, Linear):
                parts = [c for i in known.positions for c, _ in self.valuation.summands(values[i])]
                if parts != [1]:
                    return *self._expanded(known, values), False
        for known in properties:
            if isinstance(known, Unital) and (unit := self.space.normaliser.value(known.unit)) in values:
                side = values.index(unit)
                sides = [call("Eq.symm", self._equation(known.unit)) if i == side else "rfl" for i in (0, 1)]
                rest = call("Is.after", at_any(self._near(laws_of(known)[side]), 1), "Is.self")
                return call("Is.step", congruent(self.write.head(head), sides), rest), values[1 - side], False
        return self._regrouped(head, values, Associates(head) in properties, Commutes(head) in properties)

    def _near(self, law: Law) -> str:
        """The law, with `Near` for its equality."""
        if law in self.assumed:
            return self.assumed[law]
        statement = self.write.law(law, partial(self.write.near, n="m"))
        holes = " _" * len(law.bound)
        return self.space.have(statement, f"fun{holes} => Near.of ({self.facts[law]}{holes})", " {m : Nat}")

    # Linearity.

    def vanishing(self, known: Linear) -> str:
        """The value is 0 if the operands at all its positions are."""
        return call("Additive.last", self._additive(known, known.positions[0]), "E")

    def _expanded(self, known: Linear, values: Values) -> tuple[str, Polynomial]:
        def changed(at: Collection[int], value: Polynomial) -> Values:
            return tuple(value if i in at else v for i, v in enumerate(values))

        first, *others = [i for i in known.positions if values[i]] or known.positions[:1]
        if others:
            (p, x, _), (q, y, _) = (self.applied(known.head, changed(at, _ZERO)) for at in (others, [first]))
            return call("Is.after", self._split(known, first), call("Is.add", p, q)), x + y
        additive = self._additive(known, first)
        proof, summands = call("Additive.last", additive, "E"), []
        for c, monomial in reversed(self.valuation.summands(values[first])):
            part, value, _ = self.applied(known.head, changed([first], monomial))
            proof = call("Additive.part", additive, "_ _ _", part, proof)
            summands.append(c * value)
        return proof, Polynomial.sum(summands)

    def _from_linearity(self, known: Linear, binders: Sequence[str], statement: str, *tactics: str) -> str:
        """A consequence of `p`, the law of linearity on the words shorter than n."""
        (law,) = laws_of(known)
        near = self.write.law(law, self.write.near)
        bound = f" {{n : Nat}} (p : {near})" + "".join(f" ({f} : Series K)" for f in binders)
        proof = self.facts.theorem("linear", statement, lambda: tactics, bound)
        return at_any(call(proof, self._near(law)), len(binders))

    def _additive(self, known: Linear, position: int) -> str:
        """The operator as a function of one operand, with 0 at its other linear positions."""
        firsts = [
            "f" if i == position else "0" if i in known.positions else f"f{i}"
            for i in range(known.head.arity)
        ]
        seconds = ["g" if i == position else "0" for i in known.positions]
        return self._from_linearity(
            known,
            [f for f in firsts if len(f) > 1],
            f"Additive (K := K) n fun f => {call(self.write.head(known.head), *firsts)}",
            f"refine ⟨fun c f g => ?_⟩; have q := {call('p c', *firsts, *seconds)}",
            "(try simp only [mix_zero] at q); exact q",
        )

    def _split(self, known: Linear, position: int) -> str:
        """It is the sum of its values at one operand alone, and at the other linear ones."""
        head, names = self.write.head(known.head), [f"f{i}" for i in range(known.head.arity)]
        alone = ["0" if i in known.positions and i != position else f for i, f in enumerate(names)]
        rest = ["0" if i == position else f for i, f in enumerate(names)]
        return self._from_linearity(
            known,
            names,
            f"Near n {call(head, *names)} ({call(head, *alone)} + {call(head, *rest)})",
            f"have q := {call('p 1', *alone, *(rest[i] for i in known.positions))}",
            "simp only [one_scale, plus_zero, zero_plus] at q; exact q",
        )

    # Associativity and commutativity.

    def _regrouped(
        self, head: Head, values: Values, flat: bool, commutes: bool
    ) -> tuple[str, Polynomial, bool]:
        """The atom, whose factors may be grouped and ordered in another way."""
        inner = [
            atom if flat and atom and atom.flat and atom.head == head else None
            for atom in map(atom_of, values)
        ]
        groups = [atom.operands if atom else (value,) for atom, value in zip(inner, values, strict=True)]
        factors = tuple(factor for group in groups for factor in group)
        atom = self.space.normaliser.atoms[
            head, frozenset(Counter(factors).items()) if commutes else factors, flat
        ]
        if values == tuple(atom.operands):
            return self.space.atom(atom), atom.value, True
        nearly = head.operator is table.PRODUCT or all(Causal(head, i) in self.causal for i in (0, 1))
        kept = (
            keeps([causal(self.facts, head, i) for i in (0, 1)])
            if nearly
            else f"(Keeps.exactly ({self.write.head(head)}))"
        )

        def law(known: Property) -> str:
            return self._near(*laws_of(known)) if nearly else self.facts[laws_of(known)[0]]

        def then(first: str, inside: str) -> str:
            return call("Keeps.chain", kept, first, call("Keeps.second", kept, inside))

        same = call("Keeps.same", kept)

        def pulled(k: int, count: int) -> str:
            """Factor k of so many comes to the front."""
            if not k or count == 2:
                return at_any(law(Commutes(head)), 2) if k else same
            exchange = call("Keeps.exchange", kept, law(Commutes(head)), law(Associates(head)))
            return call("Keeps.chain", kept, call("Keeps.second", kept, pulled(k - 1, count - 1)), exchange)

        def ordered(given: list[Polynomial], wanted: Sequence[Polynomial]) -> str:
            if given == list(wanted):
                return same
            k = given.index(wanted[0])
            return then(pulled(k, len(given)), ordered(given[:k] + given[k + 1 :], wanted[1:]))

        joined = same
        for _ in groups[0][1:]:
            joined = then(at_any(law(Associates(head)), 3), joined)
        moved = call("Keeps.chain", kept, joined, ordered(list(factors), atom.operands))
        opened = [f"(Eq.symm (Is.eq (E := E) fun _ => {self.space.atom(x)}))" if x else "rfl" for x in inner]
        proof = call("Is.after" if nearly else "Is.step", moved, self.space.atom(atom))
        return call("Is.step", congruent(self.write.head(head), opened), proof), atom.value, False


def congruent(function: str, equations: Sequence[str]) -> str:
    """Equal operands give equal values."""
    proof = f"(Eq.refl ({function}))"
    for equation in equations:
        proof = call("congr", proof, equation)
    return proof
