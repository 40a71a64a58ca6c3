"""Which laws of each operator a normal form may build in."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Literal, TypeAlias

from attrs import evolve

from bisim.kernel.normal import is_causal
from bisim.kernel.proof import Convolution
from bisim.kernel.properties import Associates, Causal, Commutes, Linear, Property, Unital, laws_of
from bisim.tactics.foundation import Draft
from bisim.theories.laws.algebra import PLAIN, ExprAlgebra, OperatorLaws
from bisim.theories.laws.coinduction import Bisimulation, Established
from bisim.theories.laws.expressions import Expr
from bisim.theories.laws.library import Library
from bisim.theories.laws.operators import CoreOperator
from bisim.theories.laws.reading import StatedLaw
from bisim.theories.laws.ring import CoefficientRing
from coalg.caching import cached_property
from coalg.runtime.work import Budget
from coalg.scalars import ONE, ZERO
from coalg.terms import table

# The laws that the normal form of an attempt uses. With "products" they are those of the products, and with
# "linear" those of all operators. Neither sorts the factors of a product whose rule is not symmetric, such
# as Cauchy's, since the derivatives of equal terms then differ. "commutative" sorts those too.
Level: TypeAlias = Literal["products", "linear", "commutative"]


class OperatorStudy:
    """The draft has the lemmas that take one step of coinduction, and `proofs` has what took a search."""

    def __init__(self, draft: Draft, library: Library, groups: Sequence[Sequence[CoreOperator]]) -> None:
        self.draft, self.library, self.ring = draft, library, CoefficientRing(draft.statement.domain)
        self.operators = [operator for group in groups for operator in group]
        self.proofs: dict[Property, list[Established]] = {}
        for operator in self.operators:
            if operator.product:
                draft.study_product(operator.product)
        self._groups = [[op.head for op in group if op.arity and not op.product] for group in groups]
        self._known = list(draft.form.properties)
        convolutions = (lemma.product for lemma in draft.lemmas if isinstance(lemma, Convolution))
        self._asymmetric = {Commutes(library.product(m).head) for m in convolutions}
        self._structures: dict[tuple[Level, bool], dict[CoreOperator, OperatorLaws]] = {}

    def causal(self, operator: CoreOperator, position: int) -> bool:
        return is_causal(self._causal, operator.head, position)

    @cached_property
    def _causal(self) -> set[Causal]:
        for heads in self._groups:
            self.draft.study_causality(heads)
        return self.draft.checker.knowledge.causal

    def study_linearity(self) -> None:
        """This is put off, as the simplest laws need only the laws of products."""
        for heads in self._groups:
            self.draft.study_operators([head for head in heads if head.operator not in table.ANALYTIC])
            self.draft.study_causality(heads)
        self._known = list(dict.fromkeys((*self._known, *self.draft.form.properties)))
        self._structures = {}

    @property
    def products(self) -> list[CoreOperator]:
        return [m for m, structure in self.structures("linear").items() if structure.associative]

    def structures(self, level: Level, searched: bool = True) -> dict[CoreOperator, OperatorLaws]:
        if (level, searched) not in self._structures:
            usable = [
                known
                for known in self._known
                if (level == "commutative" or known not in self._asymmetric)
                and (searched or known not in self.proofs)
            ]
            operators = (op for op in self.operators if op.arity and (level != "products" or op.product))
            found = {operator: self._structure(operator, usable) for operator in operators}
            self._structures[level, searched] = {op: laws for op, laws in found.items() if laws != PLAIN}
        return self._structures[level, searched]

    def _structure(self, operator: CoreOperator, usable: Sequence[Property]) -> OperatorLaws:
        own = [known for known in usable if known.head == operator.head]
        linear = tuple(known.positions for known in own if isinstance(known, Linear))
        structure = OperatorLaws(linear, Commutes(operator.head) in own)
        if linear != ((0,), (1,)) or operator.arity != 2:
            return structure
        units = (self.library.geometric(known.unit.details) for known in own if isinstance(known, Unital))
        return evolve(structure, associative=Associates(operator.head) in own, unit=next(units, None))

    def algebra(self, level: Level, budget: Budget) -> ExprAlgebra:
        alphabet, structures = self.draft.alphabet, self.structures(level)
        kept = self.structures("products" if level == "products" else "linear", searched=False)
        plain = None if kept == structures else ExprAlgebra(alphabet, self.ring, kept, budget)
        return ExprAlgebra(alphabet, self.ring, structures, budget, plain)

    def search(self, m: CoreOperator, prove: Callable[[Expr], Bisimulation | None]) -> None:
        """Look for those laws of a binary operator that are not known yet."""
        for claimed in self._candidates(m):
            if claimed in self._known:
                continue
            theorems = []
            for law in laws_of(claimed):
                stated = StatedLaw(law, self.library, self.ring)
                if not (relation := prove(stated.goal)):
                    break
                theorems.append(stated.established(relation))
                if isinstance(claimed, Commutes) and len(relation.members) > 1:
                    self._asymmetric.add(claimed)
            else:
                self.proofs[claimed] = theorems
                self._known.append(claimed)
                self._structures = {}

    def _candidates(self, m: CoreOperator) -> Iterator[Property]:
        yield Commutes(m.head)
        if all(Linear(m.head, (i,)) in self._known for i in (0, 1)):
            yield Associates(m.head)
            own = m.product and m.product.rates
            for rates in [own] if own else [[c] * len(self.draft.alphabet) for c in (ZERO, ONE)]:
                yield Unital(m.head, self.library.geometric(rates).source)
