"""Statements that unfold to a polynomial automaton: the ideal is looked for in the kernel's own atoms."""

from __future__ import annotations

from attrs import evolve

from bisim.certificates.cofactors import ideal_of
from bisim.claims.claim import Claim
from bisim.claims.finding import Finding
from bisim.kernel import Law, Proof, Rejected
from bisim.kernel.commutativity import rotations, swaps
from bisim.kernel.normal import Atom
from bisim.kernel.proof import ClosedIdeal, Deduction, Lemma, SwapAndRotate
from bisim.kernel.statement import Commutative, Equal
from bisim.proving.strategies import decide
from bisim.tactics.atoms import Writer
from bisim.tactics.foundation import Draft, signature_of
from coalg.linear.krylov import Witness
from coalg.polynomials import Polynomial
from coalg.runtime.work import Work, within
from coalg.terms import derived, output
from products import Product, State, hadamard
from products.automata.generator import Generator


def theory(claim: Claim) -> Work[Finding | Proof] | None:
    return None if any(law.bound for law in claim.statement.claims) else _settle(claim)


def _settle(claim: Claim) -> Work[Finding | Proof]:
    try:
        found = yield from within(_proof(claim), 1e5)
    except Rejected:
        found = None
    return found or Finding("unknown", claim.kind)


def _proof(claim: Claim) -> Work[Proof | None]:
    statement = claim.statement
    draft, alphabet = Draft(statement), statement.alphabet
    products, heads = signature_of((*statement.claims, *draft.definitions), alphabet)
    own = statement.heading.product or hadamard
    assert isinstance(own, Product)
    for m in (own.over(alphabet), *products):
        draft.study_product(m)
    if not draft.is_lawful(own.over(alphabet)):
        return None
    draft.study_operators(heads)
    draft.form = evolve(draft.form, ring=own.over(alphabet))
    goals: list[Law] = []
    last: list[Lemma] = []
    for law in statement.claims:
        if isinstance(f := law.conclusion, Commutative):
            goals += [*rotations(f.series, alphabet), *swaps(f.series, alphabet)]
            last.append(SwapAndRotate(f.series))
        else:
            goals.append(law)
    normaliser = draft.normaliser
    values = [normaliser.difference(Equal(*goal.conclusion.terms)) for goal in goals]
    if all(map(normaliser.numbers.is_zero, values)):
        return draft.proof(*(Deduction(goal, draft.form) for goal in goals), *last)
    write, atoms = Writer(normaliser), [v for p in values for v in p.used() if isinstance(v, Atom)]
    outputs, steps = dict[Atom, Polynomial](), dict[Atom, dict[str, Polynomial]]()
    for atom in atoms:
        if not atom.is_series or len(steps) > 60:
            return None
        if atom not in steps:
            yield 100
            outputs[atom] = normaliser.value(output(write.atom(atom)))
            steps[atom] = {a: normaliser.value(derived(write.atom(atom), [a])) for a in alphabet}
            atoms += [
                v for p in (outputs[atom], *steps[atom].values()) for v in p.used() if isinstance(v, Atom)
            ]
    generators = {atom: Generator(f"x{k}", outputs[atom]) for k, atom in enumerate(steps)}
    for atom, g in generators.items():
        g.derivatives = {a: p.renamed(generators) for a, p in steps[atom].items()}
    states = [State.under(own, alphabet, p.renamed(generators)) for p in values]
    if isinstance(outcome := (yield from decide(states, domain=statement.domain)), Witness):
        return None
    members, of_goals, of_derivatives = ideal_of(outcome, states)
    positions = {g: k for k, g in enumerate(generators.values())}

    def numbered(cofactors: dict[int, Polynomial]) -> dict[int, Polynomial]:
        return {k: q.renamed(positions) for k, q in cofactors.items()}

    ideal = ClosedIdeal(
        draft.form,
        tuple(map(write.atom, steps)),
        tuple(p.renamed(positions) for p in members),
        tuple(tuple(numbered(row[a]) for a in alphabet) for row in of_derivatives),
        tuple(goals),
        tuple(map(numbered, of_goals)),
    )
    return draft.proof(ideal, *last)
