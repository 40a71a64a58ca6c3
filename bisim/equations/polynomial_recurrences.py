"""Recurrences that give the next term as a polynomial: an automaton, where a shift is a derivative."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from itertools import count

from flint import fmpq

from bisim.equations.steps import Solved, Steps
from bisim.formulas.core import Formula, FormulaAtom, Index, atoms_in, substituted, written
from bisim.formulas.definitions import DefinedSequence
from bisim.formulas.regions import affine
from bisim.formulas.states import as_state
from bisim.formulas.terms import Entry, sources_in
from bisim.reading.equation import Equality
from coalg.alphabet import Alphabet
from coalg.errors import InputError
from coalg.polynomials import Polynomial
from coalg.ratios import Quotient, Ratio
from coalg.scalars import Scalar, scalar
from products import Automaton, hadamard
from products.automata.generator import distinct_names

MAX_LOOKAHEAD = 100  # How far beyond a sequence's order another equation may refer to it.


def shifts_of(atom: object, indices: Sequence[Index]) -> tuple[int, ...] | None:
    """The whole numbers that a term adds to the indices, if its arguments are of that form."""
    if not isinstance(atom, Entry) or len(atom.arguments) != len(indices):
        return None
    forms = [affine(p - n.variable) for p, n in zip(atom.arguments, indices, strict=True)]
    shifts = tuple(form.constant for form in forms if form and not form.slopes)
    return shifts if len(shifts) == len(indices) else None


def is_polynomial(source: DefinedSequence, others: Collection[DefinedSequence]) -> bool:
    """Whether a sequence in one index has such a recurrence, in itself and in the others."""
    step = source.step
    if not step or source.first or step.first_term < 1 or step.coefficient.used():
        return False
    own = all(shifts_of(a, [step.index]) and a.detail in others for a in atoms_in(step.mentioned))
    return own and not source.starts_with_quotient


class _Builder:
    """The equations of a Hadamard automaton, which also gets a generator that counts each index."""

    def __init__(self, indices: Sequence[Index], taken: Collection[str]) -> None:
        self.indices, self.taken = indices, set(taken)
        self.outputs: dict[str, Scalar] = {}
        self.derivatives: dict[str, dict[str, Formula]] = {n.name: {} for n in indices}

    def automaton(self, parameters: Collection[str]) -> Automaton:
        names = {n: n.name for n in self.indices}
        derivatives = {
            a: {n: Polynomial.variable(n) + int(n == a) for n in self.derivatives}
            | {name: p.renamed(names) for name, p in row.items()}
            for a, row in self.derivatives.items()
        }
        return Automaton(hadamard, self.outputs | dict.fromkeys(self.derivatives, 0), derivatives, parameters)


class OneIndex(_Builder):
    """A sequence of order k takes k generators: itself, and its shifts."""

    def __init__(self, n: Index, sources: Sequence[DefinedSequence], taken: Collection[str]) -> None:
        super().__init__([n], taken)
        self.n, self._steps = n, {source: source.step for source in sources if source.step}
        self._values: dict[tuple[DefinedSequence, int], Formula] = {}
        self._open: list[tuple[DefinedSequence, int]] = []
        labels = {(s, k): self._label(s, k) for s in sources for k in range(self._steps[s].first_term)}
        for (source, k), label in labels.items():
            self.outputs[label], self._values[source, k] = scalar(source.given[k]), Polynomial.variable(label)
        for (source, k), label in labels.items():
            with self._steps[source].place():
                self.derivatives[n.name][label] = self._value(source, k + 1)

    def _label(self, source: DefinedSequence, k: int) -> str:
        names = (f"{source.name}{'_' * j}plus{k}" for j in count(1))
        self.taken.add(label := next(n for n in names if n not in self.taken) if k else source.name)
        return label

    def _spelt(self, source: DefinedSequence, k: int) -> str:
        return written(source(self.n.variable + k))

    def _value(self, source: DefinedSequence, k: int) -> Formula:
        """The term at n + k. One beyond the generators is given by its own recurrence."""
        if (source, k) not in self._values:
            step = self._steps[source]
            if any(other is source and j <= k for other, j in self._open):
                first, second = self._spelt(*self._open[0]), self._spelt(source, k)
                raise InputError(f"the recurrences are circular: {first} needs {second}")
            if max(k - step.first_term, len(self._open)) > MAX_LOOKAHEAD:
                spelt = self._spelt(source, k)
                raise InputError(f"{spelt} looks ahead by more than the limit of {MAX_LOOKAHEAD} steps")
            self._open.append((source, k))
            ahead = k - step.lead
            terms = {a: shifts for a in atoms_in(step.mentioned) if (shifts := shifts_of(a, [step.index]))}
            images = {a: self._value(a.detail, shift + ahead) for a, (shift,) in terms.items()}
            p = step.rest.substitute({**images, step.index: self.n.variable + ahead})
            self._values[source, k] = p * (1 / step.coefficient.poly.leading_coefficient())
            self._open.pop()
        return self._values[source, k]


class SeveralIndices(_Builder):
    """Each equation takes one step in one index. It may hold sequences in fewer, and powers."""

    def __init__(
        self,
        indices: Sequence[Index],
        sources: Sequence[DefinedSequence],
        steps: Steps,
        taken: Collection[str],
    ) -> None:
        super().__init__(indices, taken)
        self.sources, self.alphabet = sources, Alphabet(tuple(n.name for n in indices))
        for source in sources:
            for solved in steps.solved[source]:
                with solved.equation.place():
                    steps.lifts[solved.equation] = self._read_step(solved)
        for source in sources:
            with steps.introduced[source].place():
                self._require_complete(source, steps.initial[source])

    def _read_step(self, solved: Solved) -> list[int]:
        """The result has the first indices at which the equation holds."""
        name, spelt = solved.source.name, written(solved.lead.variable)
        if not isinstance(factor := solved.coefficient.simplest(), fmpq):
            raise InputError(
                f"the leading coefficient, of {spelt}, is not constant; with several indices it has to be"
            )
        mentioned = (solved.rest, *solved.lost)
        own = {a: shifts_of(a, self.indices) for a in atoms_in(mentioned) if a.detail in self.sources}
        lead = shifts_of(solved.lead, self.indices)
        shifts = [s for s in (lead, *own.values()) if s]
        # An equation that looks back, as f(n, m) = f(n-1, m) does, is shifted until it does not.
        lift = [max(0, -min(column)) for column in zip(*shifts, strict=True)]
        step, *others = ([k + by for k, by in zip(s, lift, strict=True)] for s in shifts or [()])
        if len(shifts) <= len(own) or sum(step) != 1 or any(map(any, others)):
            raise InputError(
                "with several indices, an equation gives one step in one index, "
                "as a polynomial in unshifted terms"
            )
        index = self.indices[step.index(1)].name
        if name in self.derivatives[index]:
            raise InputError(f"the recurrence of {name} in {index} is given twice")
        lifted = {n: n.variable + by for n, by in zip(self.indices, lift, strict=True)}
        p, *needs = (substituted(q.renamed({a: a.name for a in own}), lifted) for q in mentioned)
        adopted = {a: self._adopted(a) for a in atoms_in([p, *needs])}
        self.derivatives[index][name] = p.substitute(adopted) * (1 / factor)
        return lift

    def _adopted(self, atom: FormulaAtom) -> Formula:
        """The generators of another automaton join this one."""
        unsolved = any(isinstance(s, DefinedSequence) and not s.is_defined for s in sources_in(atom.variable))
        if unsolved or (f := as_state(atom.variable, self.alphabet)) is None:
            raise InputError(
                f"with several indices, a right side is a polynomial in sequences with polynomial "
                f"recurrences, and {written(atom.variable)} is none"
            )
        names = distinct_names(f.generators, self.taken)
        self.taken.update(names.values())
        for g, name in names.items():
            self.outputs[name] = g.output
            for letter, p in g.derivatives.items():
                self.derivatives[letter][name] = p.renamed(names)
        return f.polynomial.renamed(names)

    def _require_complete(
        self, source: DefinedSequence, initial: Mapping[tuple[int, ...], tuple[Quotient, Equality]]
    ) -> None:
        name, origin = source.name, (0,) * len(self.indices)
        for n in self.indices:
            if name not in self.derivatives[n.name]:
                step = ", ".join(f"{m}+1" if m == n else m.name for m in self.indices)
                raise InputError(f"{name} has no recurrence in {n}: add {name}({step}) = ...")
        if origin not in initial:
            raise InputError(f"{name}({', '.join('0' * len(origin))}) has no initial value")
        for index, (x, equation) in initial.items():
            with equation.place():
                if index != origin:
                    raise InputError(
                        f"this is no initial value: {name} begins at 0, and its recurrence gives this"
                    )
                if isinstance(x, Ratio):
                    raise InputError("an initial value is a number, or a polynomial in the parameters")
                self.outputs[name] = x
