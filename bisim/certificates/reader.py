"""From a certificate of version 3 to a theorem about the statement that its problem makes."""

from __future__ import annotations

from attrs import evolve

from bisim.certificates.format import Certificate, conform
from bisim.certificates.nodes import NodeReader
from bisim.certificates.writer import oracles_in
from bisim.kernel import Law, Proof, Rejected, Statement, Theorem
from bisim.kernel.proof import Deduction, Hypothesis, Instance, Lemma, Oracle
from bisim.kernel.statement import Equal, require
from bisim.kernel.unfolding import subject_of
from bisim.tactics.foundation import Draft, signature_of
from coalg.domain import where_defined
from coalg.errors import CoalgError
from coalg.polynomials import Polynomial
from coalg.scalars import Reciprocal
from coalg.terms import number

_SHAPE = {
    "format": str,
    "version": int,
    "problem": [str],
    "trusts": [str],
    "lemmas": [str],
    "reworded": bool,
    "provided": [str],
    "definitions": [str],
    "claims": [str],
    "proof": str,
    "nodes": [list],
}


class InvalidCertificate(CoalgError):
    """A certificate does not prove its claim."""


def require_shape(data: Certificate) -> None:
    conform(data, _SHAPE, "the certificate")


class StoredProof:
    """The proof in a certificate, in the symbols of the statement that has been read from its problem."""

    def __init__(self, data: Certificate, statement: Statement) -> None:
        nodes = NodeReader(data["nodes"], statement.alphabet, (*statement.claims, *statement.definitions))
        self.provided: tuple[Reciprocal, ...] = nodes.read(
            data["provided"], tuple[Reciprocal, ...], "a proviso"
        )
        self.definitions: tuple[Law, ...] = nodes.read(data["definitions"], tuple[Law, ...], "a definition")
        self.claims: tuple[Law, ...] = nodes.read(data["claims"], tuple[Law, ...], "a claim")
        self.proof: Proof = nodes.read(data["proof"], Proof, "the proof")
        self.reworded: bool = data["reworded"]
        require(oracles_in(self.proof) == data["trusts"], "its proof has other oracles than it says")

    def theorem(self, statement: Statement) -> Theorem:
        """A file may lack an operator of a statement from Python, and a search may have met further divisors.

        If the proof holds only in its own wording, or only with those divisors, it does not settle the
        statement that was read. That is then left to an oracle.
        """
        try:
            return self._bridged(statement)
        except Rejected:
            domain = where_defined(map(Polynomial.variable, self.provided), statement.domain)
            if not self.reworded and domain == statement.domain:
                raise
        Theorem(
            evolve(statement, domain=domain, definitions=self.definitions, claims=self.claims), self.proof
        )
        return Theorem(statement, Proof((Oracle("presentation", statement.claims),)))

    def _bridged(self, statement: Statement) -> Theorem:
        """Where they differ, the stored definitions are deduced first, and the statement's claims last."""
        require(len(self.claims) == len(statement.claims), "the proof is of other claims")
        known = set(statement.definitions)
        definitions = [law for law in self.definitions if law not in known]
        claims = [(old, new) for old, new in zip(self.claims, statement.claims, strict=True) if old != new]
        if not definitions and not claims:
            return Theorem(statement, self.proof)
        draft = Draft(statement)
        for product in signature_of((*statement.claims, *statement.definitions), statement.alphabet)[0]:
            draft.study_product(product)
        form = evolve(draft.form, unfoldings=tuple(filter(subject_of, statement.definitions)))
        lemmas: list[Lemma] = [*(Deduction(law, form) for law in definitions), *self.proof.lemmas]
        for old, new in claims:
            given = (c for c in new.conditions if isinstance(c, Equal) and c.left.is_series)
            support = tuple(((number(1), Hypothesis(condition)),) for condition in given)
            instance = Instance(old, tuple(symbol.of() for symbol in new.bound), support)
            lemmas.append(Deduction(new, form, ((number(1), instance),)))
        return Theorem(statement, draft.proof(*lemmas))
