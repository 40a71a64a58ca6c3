"""What a theory finds: a proof, a counterexample, or the reason why it has neither."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Literal

from attrs import field, frozen

from bisim.kernel import Theorem
from bisim.proofs.printed_proof import PrintedProof
from coalg.alphabet import Word
from coalg.display import LATEX, SHOWN_LINES, TEXT, Notation, Typeset, shortened
from coalg.errors import Undecided
from coalg.scalars import Scalar, Value, exported, to_sympy
from coalg.series import Series


@frozen(eq=False, repr=False)
class Finding(Typeset):
    status: Literal["proved", "refuted", "unknown"]
    kind: str  # "equal", "commutative", "solvable" or "laws".
    words: tuple[Word, ...] = ()  # One word for an equality, and otherwise two permutations of each other.
    exact_values: tuple[Scalar, ...] = ()
    exact_parameters: dict[str, Scalar] = field(factory=dict)
    modulus: int | None = None  # A prime, if the values are too large and are given modulo it.
    shortest: bool = True  # False if the word is shortest only with high probability.
    generator: str | None = None  # For a system with no solution, the one that has the two values.
    letters: Word = ()  # Of the alphabet, for a refutation.
    indices: Word = ()  # Of an inconsistent recurrence.
    reason: str | None = None
    provided: tuple[str, ...] = ()  # Denominators. The proof holds wherever none of them is 0.
    exact_series: dict[str, dict[Word, Scalar]] = field(factory=dict)  # For each variable of a false law.
    index: dict[str, int] = field(factory=dict)  # Of the term at which two sequences differ.
    final: bool = False  # Unknown, after a search that no later theory can better.
    theorem: Theorem | None = None

    def __attrs_post_init__(self) -> None:
        if (self.status == "proved") != isinstance(self.theorem, Theorem):
            raise TypeError("a finding is proved exactly when it has a theorem of the kernel")

    @property
    def proof(self) -> PrintedProof | None:
        return PrintedProof(self.theorem) if self.theorem else None

    @property
    def trusts(self) -> list[str]:
        """The sorted names of the oracles that a proof rests on.

        It is empty if the kernel has checked all.
        """
        return self.theorem.trusts if self.theorem else []

    @property
    def values(self) -> tuple[Value, ...]:
        """The two coefficients that differ."""
        return tuple(map(exported, self.exact_values))

    @property
    def parameters(self) -> dict[str, Value]:
        """Values of the parameters that break the claim."""
        return {name: exported(value) for name, value in self.exact_parameters.items()}

    @property
    def series(self) -> dict[str, Series]:
        """Values of a law's variables that break it."""
        return {name: Series.from_terms(self.letters, terms) for name, terms in self.exact_series.items()}

    @property
    def paths(self) -> list[list[tuple[int, ...]]]:
        """An inconsistent recurrence's two ways from the origin. A word's last letter is the first step."""
        return [
            [tuple(word[k:].count(index) for index in self.indices) for k in range(len(word), -1, -1)]
            for word in (self.words if self.indices else ())
        ]

    @property
    def ideal(self) -> list[Any]:
        """The generators of the proof's ideal, as SymPy expressions."""
        return list(map(to_sympy, self.proof.generators)) if self.proof else []

    def __bool__(self) -> bool:
        if self.status == "unknown":
            raise Undecided(f"the claim is neither proved nor refuted: {self.reason}")
        return self.status == "proved"

    def lines(self, notation: Notation = TEXT, limit: int | None = SHOWN_LINES) -> Iterator[str]:
        """The reasons for the verdict."""
        say = notation.sentence
        if self.reason and not self.exact_series:
            yield notation.prose(self.reason)
        if self.proof:
            yield from self.proof.lines(limit, notation)
        if self.provided:
            divisors = ", ".join(map(notation.prose, self.provided))
            yield say("this holds wherever the terms are defined: provided that none of {} is 0", divisors)
        if self.exact_series:
            yield from self._chosen_series(notation)
            if self.reason:
                yield notation.prose(self.reason)
        if self.words:
            yield from self._witness(notation)
        if self.exact_parameters:
            pairs = (f"{notation.name(p)} = {notation.scalar(v)}" for p, v in self.exact_parameters.items())
            yield say("these differ at {}", ", ".join(pairs))
        if self.modulus:
            yield say("the values are too large to compute, and are given modulo the prime {}", self.modulus)
        if not self.shortest:
            yield say("the refutation is certain; that no shorter word refutes is highly probable")

    def _chosen_series(self, notation: Notation) -> Iterator[str]:
        """A sequence or a power series is given by its terms, and any other series as a sum of words."""
        say = notation.sentence
        if not self.index:
            chosen = (f"{notation.name(f)} = {notation.words(t)}" for f, t in self.exact_series.items())
            yield say("for {}", ", ".join(chosen))
            return
        others = "other early terms" if self.reason else "other terms"  # The reason gives the later ones.
        for f, terms in self.exact_series.items():
            points = {tuple(map(word.count, self.index)): notation.scalar(c) for word, c in terms.items()}
            listed = [say("term {} is {}", k if len(k) > 1 else k[0], c) for k, c in points.items()]
            if listed:
                yield say(
                    f"for {{}} whose {{}}, and whose {others} are 0", notation.name(f), ", ".join(listed)
                )
            else:
                yield say("for {} whose early terms are 0" if self.reason else "for {} = 0", notation.name(f))

    def _witness(self, notation: Notation) -> Iterator[str]:
        say, name = notation.sentence, notation.name(self.generator)
        words, values = list(map(notation.word, self.words)), list(map(notation.scalar, self.exact_values))
        if self.kind == "equal":
            word = self.words[0]
            place = say("the word {}", words[0]) if word else say("the empty word")
            place = say("term {}", len(word)) if len(self.letters) == 1 else place
            if len(self.index) > 1 or any(k != len(word) for k in self.index.values()):
                pairs = (f"{notation.name(n)} = {k}" for n, k in self.index.items())
                place = say("the term at {}", ", ".join(pairs))
            yield say("{} gets {} on the left and {} on the right", place, *values)
        elif self.kind == "commutative":
            yield say(
                "the word {} gives {}, but the word {} gives {}", words[0], values[0], words[1], values[1]
            )
        elif self.indices:
            for path, value in zip(self.paths, values, strict=True):
                yield say(
                    "along {}, {} = {}", notation.arrow.join(map(str, path)), f"{name}{path[-1]}", value
                )
        else:
            template = "in {}, differentiating in the order {} gives {}, but the order {} gives {}"
            yield say(template, name, words[0], values[0], words[1], values[1])

    def __repr__(self) -> str:
        return shortened("\n  ".join((self.status, *self.lines())))

    def latex(self) -> str:
        return LATEX.lines([rf"\mathbf{{{self.status}}}", *self.lines(LATEX, None)])

    def _repr_latex_(self) -> str:
        rows = [rf"\mathbf{{{self.status}}}", *self.lines(LATEX)]
        return f"$\\displaystyle {LATEX.lines(rows)}$"
