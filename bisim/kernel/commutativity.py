"""Three reasons why a series is commutative."""

from __future__ import annotations

from itertools import combinations

from bisim.kernel.knowledge import Knowledge
from bisim.kernel.normal import Atom, Normaliser, atom_of
from bisim.kernel.proof import CommutingAtoms, SwapAndRotate
from bisim.kernel.statement import Commutative, Law, equal, require
from coalg.alphabet import Alphabet
from coalg.polynomials import Polynomial
from coalg.terms import Term, derived, table
from coalg.terms.multiplication import hadamard, shuffle


def swaps(f: Term, alphabet: Alphabet) -> list[Law]:
    return [equal(derived(f, (a, b)), derived(f, (b, a))) for a, b in combinations(alphabet, 2)]


def rotations(f: Term, alphabet: Alphabet) -> list[Law]:
    """Over one letter there is nothing to show."""
    letters = alphabet if len(alphabet) > 1 else ()
    return [equal(derived(f, [a]), table.RIGHT_DERIVATIVE.of(f, details=(a,))) for a in letters]


def swap_and_rotate(knowledge: Knowledge, lemma: SwapAndRotate) -> None:
    """Swapping the first two letters and moving the first to the end generate all permutations of a word."""
    f, alphabet = lemma.series, knowledge.alphabet
    knowledge.require_provable(law := Law(Commutative(f)))
    require(all(map(knowledge.has, swaps(f, alphabet))), "a swap has not been proved")
    require(all(map(knowledge.has, rotations(f, alphabet))), "a rotation has not been proved")
    knowledge.add(law)


def commute_atoms(knowledge: Knowledge, lemma: CommutingAtoms) -> None:
    """Under a rule without outputs, d_a d_b (f*g) is a fixed combination of products of derivatives.

    Exchanging a and b only exchanges the two letters in each of those. So the series on which all derivatives
    commute are closed under sums and products. They include every derivative of the given series, so any two
    adjacent letters of a word can be swapped.
    """
    normaliser, alphabet = knowledge.normaliser(lemma.form), knowledge.alphabet
    require(not lemma.form.ring or normaliser.has_no_outputs, "the rule of the ring has an output in it")
    atoms = {atom_of(normaliser.value(term)) for term in lemma.atoms}
    for f in lemma.atoms:
        require(all(map(knowledge.has, swaps(f, alphabet))), "a swap has not been proved")
    for f in (*lemma.series, *(derived(atom, [a]) for atom in lemma.atoms for a in alphabet)):
        reached = _series_in(normaliser.value(f))
        require(atoms.issuperset(reached), "a series reaches an atom that is not listed")
    for law in (laws := [Law(Commutative(f)) for f in lemma.series]):
        knowledge.require_provable(law)
    knowledge.add(*laws)


def is_evidently_commutative(normaliser: Normaliser, f: Term) -> bool:
    """Whether it is made of commutative series by operators that keep them so.

    A rule without outputs treats each place of a word by itself, so its product does. So do the power series
    in the shuffle, and the inverse term by term.
    """
    alphabet = normaliser.sorts.alphabet
    keeping = {(table.PRODUCT, hadamard(alphabet)), (table.INVERSE, hadamard(alphabet))}
    keeping |= {(operator, shuffle(alphabet)) for operator in (table.PRODUCT, *table.ANALYTIC)}
    keeping.remove((table.STAR, shuffle(alphabet)))

    def of_value(value: Polynomial) -> bool:
        atoms = _series_in(value)
        multiplies = any(sum(e for v, e in monomial if v in atoms) > 1 for monomial, _ in value.terms())
        return (not multiplies or normaliser.has_no_outputs) and all(map(of_atom, atoms))

    def of_atom(atom: Atom) -> bool:
        if (head := atom.head) is None:
            return atom.term is not None and atom.term.operator is table.SEQUENCE
        if head.operator is table.WORD:
            return len(set(head.details[0])) < 2  # type: ignore[call-overload]
        if head.operator is table.DERIVATIVE or (head.operator, *head.details[:1]) in keeping:
            return all(map(of_value, atom.operands))
        return head.operator is table.GEOMETRIC or head.operator in normaliser.unfolding.commutative

    return len(alphabet) == 1 or of_value(normaliser.value(f))


def _series_in(value: Polynomial) -> list[Atom]:
    return [v for v in value.used() if isinstance(v, Atom) and v.is_series]
