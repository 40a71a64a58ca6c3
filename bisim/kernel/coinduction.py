"""Deduction, coinduction and causality, and two facts that are seen by a look at a rule or a formula."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Sequence
from functools import lru_cache

from bisim.kernel.formulas import invertibility, is_sequence_from_zero
from bisim.kernel.knowledge import Knowledge
from bisim.kernel.normal import Approximation, Atom, is_causal
from bisim.kernel.proof import Causality, Coinduction, Convolution, Deduction, NormalForm, NowhereZero
from bisim.kernel.properties import Causal, laws_of, ring_properties, variables
from bisim.kernel.statement import Equal, Law, require, symbols_in
from bisim.kernel.steps import Scope
from coalg.polynomials import Polynomial
from coalg.terms import Symbol, Term, derived, output, table


def deduce(knowledge: Knowledge, lemma: Deduction) -> None:
    knowledge.require_provable(lemma.law)
    scope = Scope(knowledge, lemma.form, lemma.law, numbers=lemma.numbers)
    require(scope.holds(lemma.law.conclusion, lemma.reasons), "a law does not follow from its reasons")
    knowledge.add(lemma.law)


def coinduct(knowledge: Knowledge, lemma: Coinduction) -> None:
    """By induction on n, every instance of every member holds on the words shorter than n.

    For n = 0 there is nothing to show. Sides with equal outputs, whose derivatives agree on the words shorter
    than n, agree on those shorter than n + 1.
    """
    laws = {member.law for member in lemma.members}
    for member in lemma.members:
        knowledge.require_provable(member.law)
        of_series = isinstance(equation := member.law.conclusion, Equal) and equation.left.is_series
        require(of_series, "a member of a coinduction equates two series")
    context = knowledge.alphabet.letters, knowledge.sorts.domain, frozenset(knowledge.causal), lemma.form
    for member in lemma.members:
        scope = Scope(knowledge, lemma.form, member.law, laws, member.numbers)
        require(len(member.derivatives) == len(knowledge.alphabet), "a member has reasons for other letters")
        plain = not (lemma.form.unfoldings or member.numbers or any(member.derivatives))
        if member.law in (checked := _checked_in(*context, scope.exact.form) if plain else set()):
            continue
        left, right = member.law.conclusion.terms
        start = scope.exact.difference(Equal(output(left), output(right)))
        require(scope.exact.numbers.is_zero(start), "the sides of a member have different outputs")
        for letter, reasons in zip(knowledge.alphabet, member.derivatives, strict=True):
            scope.follows(Equal(derived(left, [letter]), derived(right, [letter])), reasons)
        checked.add(member.law)
    knowledge.add(*laws)


@lru_cache(maxsize=256)
def _checked_in(*context: Hashable) -> set[Law]:
    """The members that have passed with no reasons, as the laws of a product do in proof after proof.

    That check reads only the letters, the domain, what is causal, the normal form and its proved part.
    """
    return set()


def confirm_causality(knowledge: Knowledge, lemma: Causality) -> None:
    """By induction on n: if an argument changes only on words of n letters or more, then so does the value.

    Let the argument f be unchanged on the words of up to n letters. The output needs only that of f. For n
    ≥ 1, a derivative has to be unchanged on the words shorter than n. That is so of f and its first
    derivatives, of their outputs, and by the hypothesis of whatever causal operators make of those.
    """
    causal = {*knowledge.causal, *lemma.claimed}
    for claimed in lemma.claimed:
        fault = f"{claimed.head.operator} is not shown to be causal"
        require(looks_no_further(knowledge, lemma.form, claimed, causal), fault)
    knowledge.causal.update(lemma.claimed)


def looks_no_further(
    knowledge: Knowledge, form: NormalForm, claimed: Causal, causal: Collection[Causal]
) -> bool:
    normaliser, symbols = knowledge.normaliser(form), variables(claimed.head.arity)
    require(claimed.position in range(len(symbols)), "an operator has no such argument")
    f, whole = symbols[claimed.position], claimed.head(*(symbol.of() for symbol in symbols))
    require(whole.is_series, "only a series can be causal")
    early = [f.of(), *(derived(f.of(), [a]) for a in knowledge.alphabet)]

    def needs_only(terms: Sequence[Term], allowed: Sequence[Term]) -> bool:
        atoms = {atom for term in allowed for atom in _atoms_in(normaliser.value(term))}
        return all(_needs_only(normaliser.value(term), f, atoms, causal) for term in terms)

    steps = [derived(whole, [a]) for a in knowledge.alphabet]
    return needs_only([output(whole)], [output(f.of())]) and needs_only(steps, [*early, *map(output, early)])


def _needs_only(value: Polynomial, f: Symbol, allowed: Collection[Atom], causal: Collection[Causal]) -> bool:
    """Whether it gets f only from these atoms, through arithmetic and causal operators."""
    for atom in _atoms_in(value):
        if atom in allowed or not _holds(atom, f):
            continue
        if (head := atom.head) is None or head.operator is f:
            return False
        for position, operand in enumerate(atom.operands):
            places = (0, 1) if atom.flat else (position,)
            passes = head.operator in (table.RECIPROCAL, table.ROOT) or all(
                is_causal(causal, head, i) for i in places
            )
            if _depends(operand, f) and not (passes and _needs_only(operand, f, allowed, causal)):
                return False
    return True


def _atoms_in(value: Polynomial) -> list[Atom]:
    return [v for v in value.used() if isinstance(v, Atom)]


def _depends(value: Polynomial, f: Symbol) -> bool:
    return any(_holds(atom, f) for atom in _atoms_in(value))


def _holds(atom: Atom, f: Symbol) -> bool:
    if atom.head is None:
        return f in symbols_in(filter(None, [atom.term]))
    return atom.head.operator is f or any(_depends(operand, f) for operand in atom.operands)


def confirm_nowhere_zero(knowledge: Knowledge, lemma: NowhereZero) -> None:
    knowledge.require_provable(law := invertibility(f := lemma.sequence, knowledge.alphabet))
    normaliser = knowledge.normaliser(NormalForm())
    require(is_sequence_from_zero(f), "only a formula can be seen never to be 0")
    evident = normaliser.unfolding.formulas.is_nowhere_zero(f.operands[0], normaliser.is_nonzero)
    require(evident, "a divisor is not evidently different from 0")
    knowledge.add(law)


def confirm_convolution(knowledge: Knowledge, lemma: Convolution) -> None:
    """Term n of Cauchy's product is Σ f(i)·g(n − i), so it is bilinear, commutative and associative.

    If a rule is Cauchy's or its mirror image up to those laws, then Cauchy's product is its one solution.
    """
    m, (f, g) = lemma.product, (symbol.of() for symbol in variables(2))
    knowledge.sorts.require_product(m)
    require(len(knowledge.alphabet) == 1, "Cauchy's product is commutative over one letter only")
    lawful = Approximation(knowledge.normaliser(NormalForm(), shared=False), ring_properties(m), ())
    step = lawful.value(derived(m(f, g), m.letters))
    rules = (
        table.plus(m(derived(u, m.letters), v), table.SCALE.of(output(u), derived(v, m.letters)))
        for u, v in ((f, g), (g, f))
    )
    is_cauchy = any(lawful.numbers.is_zero(step - lawful.value(rule)) for rule in rules)
    require(is_cauchy, "the rule is not Cauchy's")
    knowledge.add(*(law for known in ring_properties(m) for law in laws_of(known)))
