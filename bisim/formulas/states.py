"""A formula whose shifts are polynomial is a state of a Hadamard automaton, for which all is decidable."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from flint import fmpq

from bisim.formulas.core import Atom, Formula, Index, Undefined, all_atoms, value
from bisim.formulas.functions import Exponentiation, Inverse
from bisim.formulas.ratios import parts, plainest, raised
from bisim.formulas.regions import Cases, Outside, Region, affine
from bisim.formulas.shifts import ShiftRewriter
from bisim.formulas.terms import Entry, term
from coalg.alphabet import Alphabet
from coalg.polynomials import Polynomial
from coalg.ratios import Quotient, Ratio
from products import Automaton, State, hadamard
from products.automata.constructions import rewired
from products.automata.generator import Generator

Place = tuple[Mapping[str, int], int]  # So many times each letter, plus a constant.

_NEAR = 64  # A shift up to this far is a derivative, which needs no new generators.


def at(f: State, arguments: Sequence[Place], indices: Alphabet) -> State:
    """The sequence of new indices in which each old index is replaced by its argument."""
    old = dict(zip(f.alphabet, arguments, strict=True))

    def shifted(g: Any, steps: Mapping[str, int]) -> State:
        for letter, k in steps.items():
            for _ in range(k):
                g = g.derivative(letter)
        return g

    if indices.letters == f.alphabet.letters and all(s == {a: 1} and k <= _NEAR for a, (s, k) in old.items()):
        return shifted(f, {a: k for a, (_, k) in old.items()})

    def derivative(g: Generator, letter: str) -> Polynomial:
        return shifted(
            f.sibling(g.variable), {a: slopes.get(letter, 0) for a, (slopes, _) in old.items()}
        ).polynomial

    return rewired(
        f, hadamard, indices, derivative, lambda g: term(f.sibling(g.variable), [k for _, k in arguments])
    )


class _Polynomial(ShiftRewriter):
    """The variables are generators from the start, where a term already belongs to an automaton."""

    def __init__(self, alphabet: Alphabet) -> None:
        self.alphabet, self.indices = alphabet, [Index.named(a) for a in alphabet]
        super().__init__(Region(dict.fromkeys(self.indices, 0)), self.indices)

    def _rewritten(self, atom: Atom) -> Quotient | None:
        if isinstance(atom, Inverse) and atom.free:
            raise Outside("a division")
        f = atom.detail.state if isinstance(atom, Entry) and atom.free else None
        if f and all(map(self.region.holds, atom.arguments)):
            return f.remembered((self.alphabet.letters, atom.arguments), lambda: self._at(f, atom)).polynomial
        if (found := super()._rewritten(atom)) is None or isinstance(plainest(found), Ratio):
            raise Outside("no polynomial")
        return found

    def _at(self, f: State, atom: Atom) -> State:
        forms = filter(None, map(affine, atom.arguments))
        return at(f, [({n.name: c for n, c in slopes.items()}, k) for slopes, k in forms], self.alphabet)

    def fixed_power(self, base: Quotient, exponent: Formula, times: int) -> Quotient:
        fixed = raised(base, times)
        if isinstance(fixed, Ratio) or not all(isinstance(v, Index) for v in exponent.used()):
            raise Outside("no polynomial")
        return Exponentiation((parts(fixed)[0], exponent)).variable if fixed != 1 else fmpq(1)


def as_state(p: Formula, alphabet: Alphabet, counters: Mapping[str, State] | None = None) -> State | None:
    """For a formula that exists from the origin on. The counters are states for the indices."""
    shifts = _Polynomial(alphabet)
    try:
        normal = shifts.settled(p)
        variables = shifts.variables(normal)
        moves = {v: {n.name: shifts.next(v.variable, n) for n in shifts.indices} for v in variables}
        outputs = {v: value(v.variable, dict.fromkeys(shifts.indices, 0)) for v in variables}
    except (Outside, Cases, Undefined):
        return None
    found = (normal, *outputs.values(), *(x for row in moves.values() for x in row.values()))
    if shifts.obstacles or any(isinstance(x, Ratio) for x in found):
        return None
    names: dict[Any, Generator] = {}
    if any(isinstance(v, Index) for x in found for v in parts(x)[0].used()):
        counters = counters or _counters(p, alphabet)
        names = {n: counters[n.name].polynomial.used()[0] for n in shifts.indices}

    def in_generators(x: Quotient) -> Polynomial:
        """An index and its counter may both occur, and become one variable."""
        return parts(x)[0].substitute({v: g.variable for v, g in names.items()})

    def generator(v: Atom) -> Generator:
        def derivatives() -> dict[str, Polynomial]:
            return {a: in_generators(x) for a, x in moves[v].items()}

        return Generator(_label(v), outputs[v], derivatives, True)

    names |= {v: generator(v) for v in variables}
    return State(hadamard, hadamard.structures(alphabet) or {}, in_generators(normal))


def _label(atom: Atom) -> str:
    return atom.detail.name if isinstance(atom, Entry) else atom.label


def _counters(p: Formula, alphabet: Alphabet) -> Mapping[str, State]:
    """Those of the formula's own automaton, so that an index is one generator."""
    for atom in all_atoms(p):
        if isinstance(atom, Entry) and tuple(counters := atom.detail.counters) == alphabet.letters:
            return counters
    steps = {a: {n: Polynomial.variable(n) + int(n == a) for n in alphabet} for a in alphabet}
    return dict(zip(alphabet, Automaton(hadamard, dict.fromkeys(alphabet, 0), steps), strict=True))
