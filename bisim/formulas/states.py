"""A formula whose shifts are polynomial is a state of a Hadamard automaton, for which all is decidable."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from flint import fmpq

from bisim.formulas.core import Formula, FormulaAtom, Index, Undefined, all_atoms, value
from bisim.formulas.functions import Exponentiation, Inverse
from bisim.formulas.ratios import numerator, plainest, raised
from bisim.formulas.regions import Affine, Cases, Outside, Region, affine
from bisim.formulas.shifts import ShiftRewriter, advanced
from bisim.formulas.terms import Entry, term
from coalg.alphabet import Alphabet
from coalg.polynomials import Polynomial
from coalg.ratios import Quotient, Ratio
from products import Automaton, State, hadamard
from products.automata.constructions import rewired
from products.automata.generator import Generator

_NEAR = 64  # A shift up to this far is a derivative, which needs no new generators.


def _at(f: State, arguments: Sequence[Affine], alphabet: Alphabet) -> State:
    """The sequence in the indices of the alphabet, in which each old index is replaced by its argument."""
    start = [form.constant for form in arguments]
    is_shift = [form.slopes for form in arguments] == [{Index.named(a): 1} for a in alphabet]
    if is_shift and alphabet.letters == f.alphabet.letters and max(start) <= _NEAR:
        return advanced(f, start)

    def derivative(g: Generator, letter: str) -> Polynomial:
        steps = (form.slope(Index.named(letter)) for form in arguments)
        return advanced(f.sibling(g.variable), steps).polynomial

    return rewired(f, hadamard, alphabet, derivative, lambda g: term(f.sibling(g.variable), start))


class _PolynomialRewriter(ShiftRewriter):
    """It declines whatever is no polynomial. A term of a state is rewritten to generators at once."""

    def __init__(self, alphabet: Alphabet) -> None:
        self.alphabet, self.indices = alphabet, [Index.named(a) for a in alphabet]
        super().__init__(Region(dict.fromkeys(self.indices, 0)), self.indices)

    def _rewritten(self, atom: FormulaAtom) -> Quotient | None:
        if isinstance(atom, Inverse) and atom.free:
            raise Outside("a division")
        f = atom.detail.state if isinstance(atom, Entry) and atom.free else None
        if f and all(map(self.region.holds, atom.arguments)):
            forms, key = (
                list(filter(None, map(affine, atom.arguments))),
                (self.alphabet.letters, atom.arguments),
            )
            return f.remembered(key, lambda: _at(f, forms, self.alphabet)).polynomial
        if (found := super()._rewritten(atom)) is None or isinstance(plainest(found), Ratio):
            raise Outside("no polynomial")
        return found

    def fixed_power(self, base: Quotient, exponent: Formula, times: int) -> Quotient:
        fixed = raised(base, times)
        if isinstance(fixed, Ratio) or not all(isinstance(v, Index) for v in exponent.used()):
            raise Outside("no polynomial")
        return Exponentiation((Polynomial.of(fixed), exponent)).variable if fixed != 1 else fmpq(1)


def as_state(p: Formula, alphabet: Alphabet, counters: Mapping[str, State] | None = None) -> State | None:
    """For a formula that exists from the origin on. The counters are states for the indices."""
    shifts = _PolynomialRewriter(alphabet)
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
    names: dict[Index | FormulaAtom, Generator] = {}
    if any(isinstance(v, Index) for x in found for v in numerator(x).used()):
        counters = counters or _counters(p, alphabet)
        names = {n: counters[n.name].polynomial.used()[0] for n in shifts.indices}

    def in_generators(x: Quotient) -> Polynomial:
        """An index and its counter may both occur, and become one variable."""
        return numerator(x).substitute({v: g.variable for v, g in names.items()})

    def generator(v: FormulaAtom) -> Generator:
        def derivatives() -> dict[str, Polynomial]:
            return {a: in_generators(x) for a, x in moves[v].items()}

        return Generator(v.name, numerator(outputs[v]).simplest(), derivatives, True)

    names |= {v: generator(v) for v in variables}
    return State(hadamard, hadamard.structures(alphabet) or {}, in_generators(normal))


def _counters(p: Formula, alphabet: Alphabet) -> Mapping[str, State]:
    """States for the indices, from the formula's own automaton if it has one, so that they are shared."""
    for atom in all_atoms(p):
        if isinstance(atom, Entry) and tuple(counters := atom.detail.counters) == alphabet.letters:
            return counters
    steps = {a: {n: Polynomial.variable(n) + int(n == a) for n in alphabet} for a in alphabet}
    return dict(zip(alphabet, Automaton(hadamard, dict.fromkeys(alphabet, 0), steps), strict=True))
