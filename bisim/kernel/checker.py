"""From a proof to a theorem. Nothing else makes one."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, final

from attrs import astuple

from bisim.kernel import automata, coinduction, commutativity, proof
from bisim.kernel.knowledge import Knowledge
from bisim.kernel.proof import Lemma, Oracle, Proof
from bisim.kernel.residues import require_residues
from bisim.kernel.statement import Rejected, Statement, require
from coalg.errors import InputError

# What may be taken on trust. The manual's page on trust says what each of these stands for.
ORACLES = frozenset(
    (
        "digits",
        "divisors",
        "geometric",
        "holonomic",
        "induction",
        "orbit",
        "presentation",
        "prevariety",
        "variety",
    )
)

_RULES: dict[type, Callable[[Knowledge, Any], None]] = {
    proof.Deduction: coinduction.deduce,
    proof.Coinduction: coinduction.coinduct,
    proof.Causality: coinduction.confirm_causality,
    proof.Convolution: coinduction.confirm_convolution,
    proof.NowhereZero: coinduction.confirm_nowhere_zero,
    proof.ClosedIdeal: automata.close_ideal,
    proof.ClosedSpan: automata.close_span,
    proof.SwapAndRotate: commutativity.swap_and_rotate,
    proof.CommutingAtoms: commutativity.commute_atoms,
}


@final
class Theorem:
    """A statement with a proof that has been checked. Making one checks the proof, or raises `Rejected`."""

    __slots__ = ("_proof", "_statement")

    def __init__(self, statement: Statement, given: Proof) -> None:
        require(type(given) is Proof and type(given.lemmas) is tuple, "a proof is a tuple of lemmas")
        checker = Checker(statement)
        for lemma in given.lemmas:
            checker.add(lemma)
        require(all(map(checker.knowledge.has, statement.claims)), "the proof does not reach the claim")
        self._statement, self._proof = statement, given

    @property
    def statement(self) -> Statement:
        return self._statement

    @property
    def proof(self) -> Proof:
        return self._proof

    @property
    def trusts(self) -> list[str]:
        """The sorted names of the oracles that it rests on."""
        return sorted({lemma.name for lemma in self._proof.lemmas if isinstance(lemma, Oracle)})


class Checker:
    """It takes one lemma after the other. A theory may use one of its own to try lemmas out."""

    def __init__(self, statement: Statement) -> None:
        self.statement, self.knowledge = statement, Knowledge(statement)
        self._has_residues = not self.knowledge.sorts.domain.modulus

    def add(self, lemma: Lemma) -> None:
        """A lemma that is rejected leaves no law behind."""
        try:
            require(type(lemma) in (Oracle, *_RULES), "a lemma is of no known kind")
            # A rule goes through a list more than once, and would find an iterator empty the second time.
            spent = any(isinstance(part, Iterator) for part in astuple(lemma, recurse=False))
            require(not spent, "a lemma has an iterator for a list")
            if type(lemma) is Oracle:
                require(lemma.name in ORACLES, "an oracle has no known name")
                self.knowledge.trust(*lemma.laws)
                return
            if not self._has_residues:
                require_residues(self.statement, self.knowledge.sorts)
                self._has_residues = True
            _RULES[type(lemma)](self.knowledge, lemma)
        except InputError as error:
            raise Rejected(error.cause) from None
        except (ArithmeticError, AssertionError, AttributeError, LookupError, TypeError, ValueError) as error:
            raise Rejected("a part of the proof has the wrong shape") from error
        except RecursionError:
            raise Rejected("the proof nests too deeply") from None
