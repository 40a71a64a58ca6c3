"""The lemmas that most proofs begin with: the laws of products, and where operators are causal or linear."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import combinations

from attrs import evolve

from bisim.kernel import Checker, Law, Proof, Rejected, Statement
from bisim.kernel.coinduction import looks_no_further
from bisim.kernel.normal import Normaliser
from bisim.kernel.proof import Causality, Coinduction, Convolution, Lemma, Member, NormalForm
from bisim.kernel.properties import (
    Causal,
    Head,
    Linear,
    Property,
    Unital,
    laws_of,
    ring_properties,
    variables,
)
from bisim.kernel.statement import Equal, Heading
from bisim.kernel.steps import Scope
from bisim.kernel.unfolding import subject_of
from coalg.alphabet import Alphabet
from coalg.domain import Domain
from coalg.terms import Term, derived, output, subterms, table
from coalg.terms.calculus import UNDER_A_PRODUCT, equations_of
from coalg.terms.multiplication import Multiplication, cauchy

_MOST_ARGUMENTS = 4  # Larger sets of arguments are not tried for linearity, except the set of all.
_ARITHMETIC = frozenset((table.NUMBER, table.SCALE, table.SUM))  # Most of a large automaton is made of these.


class Draft:
    """A proof under construction. `form` has the definitions that unfold, and the properties shown so far."""

    def __init__(self, statement: Statement) -> None:
        self.statement, self.alphabet, self.checker = statement, statement.alphabet, Checker(statement)
        self.lemmas: list[Lemma] = []
        self.definitions = statement.needed(statement.claims)
        self.form = NormalForm(tuple(law for law in self.definitions if subject_of(law)))
        self._studied: set[tuple[Head, type]] = set()

    def add(self, lemma: Lemma) -> None:
        """It raises `Rejected` unless the kernel accepts the lemma."""
        self.checker.add(lemma)
        self.lemmas.append(lemma)

    def proof(self, *last: Lemma) -> Proof:
        """The last lemmas are left for the kernel to check."""
        return Proof((*self.lemmas, *last))

    @property
    def normaliser(self) -> Normaliser:
        return self.checker.knowledge.normaliser(self.form)

    def adopt(self, properties: Iterable[Property]) -> None:
        self.form = evolve(self.form, properties=tuple(dict.fromkeys((*self.form.properties, *properties))))

    def study_product(self, m: Multiplication) -> None:
        """Add the laws that one step of coinduction proves of the product."""
        lemmas, properties = _laws_of(m, self.statement.domain)
        if not set(properties) <= set(self.form.properties):
            self._include(lemmas, properties)

    def _include(self, lemmas: Sequence[Lemma], properties: Sequence[Property]) -> None:
        """The lemmas have been tried already, and show these properties."""
        self.lemmas += lemmas
        self.checker.knowledge.add(*(law for known in properties for law in laws_of(known)))
        self.adopt(properties)

    def study(self, laws: Iterable[Law]) -> None:
        """Add the laws of the products in these laws, and the linearity of the operators that may have it."""
        products, heads = signature_of(laws, self.alphabet)
        for m in products:
            self.study_product(m)
        # A right derivative passes through sums and through the ring by itself.
        if len(products) > 1 or not all(map(self.is_lawful, products)) or not all(map(_is_right, heads)):
            self.study_operators([head for head in heads if head.operator not in table.ANALYTIC])

    def is_lawful(self, m: Multiplication) -> bool:
        return set(ring_properties(m)) <= set(self.form.properties)

    def study_operators(self, heads: Sequence[Head]) -> None:
        """Add where these operators are causal, and where they are linear, as far as the kernel agrees."""
        self.study_causality(heads)
        self._study_linearity([head for head in heads if (head, Linear) not in self._studied])

    def study_causality(self, heads: Sequence[Head]) -> None:
        knowledge, heads = (
            self.checker.knowledge,
            [head for head in heads if (head, Causal) not in self._studied],
        )
        self._studied.update((head, Causal) for head in heads)
        causal = [Causal(head, i) for head in heads for i in range(head.arity)]
        while failed := [c for c in causal if not self._is_causal(c, [*knowledge.causal, *causal])]:
            causal = [claimed for claimed in causal if claimed not in failed]
        if causal:
            self.lemmas.append(Causality(tuple(causal), self.form))
            knowledge.causal.update(causal)

    def _study_linearity(self, heads: Sequence[Head]) -> None:
        self._studied.update((head, Linear) for head in heads)
        candidates = {head: sets for head in heads if (sets := _sets_of_arguments(head))}
        while linear := [known for sets in candidates.values() for known in _disjoint(sets)]:
            if not (wrong := [known for known in linear if not self._is_linear(known, linear)]):
                self._include([_by_one_step(linear, self.form, self.alphabet)], linear)
                return
            for known in wrong:
                candidates[known.head].remove(known)

    def _is_causal(self, claimed: Causal, assumed: Sequence[Causal]) -> bool:
        with suppress(Rejected):
            return looks_no_further(self.checker.knowledge, self.form, claimed, assumed)
        return False

    def _is_linear(self, claimed: Linear, assumed: Sequence[Linear]) -> bool:
        (law,), form = laws_of(claimed), evolve(self.form, properties=(*self.form.properties, *assumed))
        left, right = law.conclusion.terms
        with suppress(Rejected):
            scope = Scope(self.checker.knowledge, form, law, {law for k in assumed for law in laws_of(k)})
            scope.follows(Equal(output(left), output(right)), ())
            for letter in self.alphabet:
                scope.follows(Equal(derived(left, [letter]), derived(right, [letter])), ())
            return True
        return False


def _is_right(head: Head) -> bool:
    return head.operator is table.RIGHT_DERIVATIVE


def _sets_of_arguments(head: Head) -> list[Linear]:
    sizes = dict.fromkeys((*range(1, min(head.arity, _MOST_ARGUMENTS) + 1), head.arity))
    return [
        Linear(head, chosen) for size in sizes if size for chosen in combinations(range(head.arity), size)
    ]


def _disjoint(sets: Sequence[Linear]) -> list[Linear]:
    found: list[Linear] = []
    for known in sets:
        if all(set(known.positions).isdisjoint(other.positions) for other in found):
            found.append(known)
    return found


def _by_one_step(properties: Sequence[Property], form: NormalForm, alphabet: Alphabet) -> Coinduction:
    """The derivatives of the two sides of each law are equal in the normal form that has all these laws."""
    members = (Member(law, ((),) * len(alphabet)) for known in properties for law in laws_of(known))
    return Coinduction(tuple(members), evolve(form, properties=(*form.properties, *properties)))


def assumed_lawful(m: Multiplication) -> tuple[tuple[Lemma, ...], tuple[Property, ...]]:
    """For a product that has automata, the lemmas that should prove its laws. They have not been checked."""
    alphabet, properties = Alphabet(m.letters), ring_properties(m)
    is_cauchy = any(term.operator is table.OUTPUT for term in subterms(m.rules))
    lemmas: list[Lemma] = [Convolution(m) if is_cauchy else _by_one_step(properties, NormalForm(), alphabet)]
    if not m.unit:
        return tuple(lemmas), properties
    unital = Unital(Head.of_product(m), m.unit)
    return (*lemmas, _by_one_step([unital], NormalForm((), properties), alphabet)), (*properties, unital)


@lru_cache(maxsize=256)
def _laws_of(m: Multiplication, domain: Domain | None) -> tuple[list[Lemma], list[Property]]:
    """They depend only on the rule and the domain, so they are looked for once."""
    alphabet, (left, right, commutes, associates) = Alphabet(m.letters), ring_properties(m)
    draft = Draft(Statement(alphabet, domain, (), (), Heading()))

    def holds(lemma: Lemma, *properties: Property) -> bool:
        with suppress(Rejected):
            draft.add(lemma)
            draft.adopt(properties)
            return True
        return False

    if len(alphabet) > 1 or not holds(Convolution(m), *ring_properties(m)):
        bilinear = (left, right)
        tries = [ring_properties(m), (*bilinear, associates), (*bilinear, commutes), bilinear]
        for properties in (*tries, (commutes,), (associates,), (left,), (right,)):
            if holds(_by_one_step(properties, draft.form, alphabet), *properties):
                break
    if m.unit:
        unital = Unital(Head.of_product(m), m.unit)
        holds(_by_one_step([unital], draft.form, alphabet), unital)
    return draft.lemmas, list(draft.form.properties)


def signature_of(laws: Iterable[Law], alphabet: Alphabet) -> tuple[list[Multiplication], list[Head]]:
    """The products in these laws and their other operators, with all that built-in ones bring in."""
    products: dict[Multiplication, None] = {}
    heads: dict[Head, None] = {}
    pending = [[term for law in laws for term in law.terms]]
    for terms in pending:
        for term in subterms(terms):
            if (operator := term.operator) in _ARITHMETIC:
                continue
            details = term.details
            if operator is table.CONCATENATION:
                products[cauchy(alphabet)] = None
            if operator in UNDER_A_PRODUCT and details[0]:
                details = (details[0].over(alphabet), *details[1:])
                products[details[0]] = None
            head = _head_of(Term(operator, term.operands, details)) if term.operands else None
            if head and head not in heads:
                heads[head] = None
                equations = equations_of(head(*(f.of() for f in variables(head.arity))), alphabet)
                pending.append(equations.terms if equations else [])
    return list(products), list(heads)


def _head_of(term: Term) -> Head | None:
    """The operator that is left of it in a normal form, unless that is a product or a derivative."""
    match term.operator:
        case table.CONS:
            return Head(table.DELAY, (), 1)
        case table.QUOTIENT:
            return Head(table.INVERSE, term.details, 1)
        case table.PRODUCT | table.CONCATENATION | table.DERIVATIVE | table.SUM | table.LET:
            return None
    on_series = term.is_series and all(operand.is_series for operand in term.operands)
    return Head.of(term) if on_series else None
