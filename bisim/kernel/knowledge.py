"""What has been proved so far."""

from __future__ import annotations

from collections.abc import Collection

from attrs import evolve

from bisim.kernel.normal import Normaliser
from bisim.kernel.proof import NormalForm
from bisim.kernel.properties import Causal, Property, laws_of, ring_properties
from bisim.kernel.sorts import Sorts
from bisim.kernel.statement import Law, Statement, require


class Knowledge:
    def __init__(self, statement: Statement) -> None:
        self.alphabet, self.sorts = statement.alphabet, Sorts(statement.alphabet, statement.domain)
        self.causal: set[Causal] = set()
        # Modulo p, only the definitions that the claims need are looked at by `require_residues`.
        modulus = self.sorts.domain.modulus
        self._laws = set(statement.needed(statement.claims) if modulus else statement.definitions)
        self._fixed = frozenset().union(*(law.free for law in (*statement.definitions, *statement.claims)))
        self._normalisers: dict[NormalForm, Normaliser] = {}

    def has(self, law: Law) -> bool:
        return law in self._laws

    def add(self, *laws: Law) -> None:
        self._laws.update(laws)

    def trust(self, *laws: Law) -> None:
        """An oracle's law may say something of any symbol, so no later law may bind that."""
        self._fixed = self._fixed.union(*(law.free for law in laws))
        self.add(*laws)

    def require_provable(self, law: Law) -> None:
        """What holds of a symbol holds for all its values only if nothing else is known of that symbol."""
        self.sorts.require_law(law)
        require(self._fixed.isdisjoint(law.bound), "a law binds a symbol that has a meaning in the statement")
        require(self._fixed.issuperset(law.free), "a law has a symbol that it does not bind")

    def separated(self, form: NormalForm, assumed: Collection[Law]) -> tuple[NormalForm, list[Property]]:
        """The proved part of a normal form, and the properties that a coinduction only assumes."""
        pending = [known for known in form.properties if not all(map(self.has, laws_of(known)))]
        for law in (law for known in pending for law in laws_of(known)):
            require(self.has(law) or law in assumed, "a property of an operator has not been proved")
        if pending:
            form = evolve(form, properties=tuple(known for known in form.properties if known not in pending))
        return form, pending

    def normaliser(self, form: NormalForm, shared: bool = True) -> Normaliser:
        """One that is not shared may be given further assumptions."""
        if form not in self._normalisers:
            self.separated(form, ())
            for law in form.unfoldings:
                require(self.has(law), "an unfolding has not been proved")
                self.sorts.require_law(law)
            if form.ring:
                self.sorts.require_product(form.ring)
                lawful = set(ring_properties(form.ring)) <= set(form.properties)
                require(lawful, "the ring is not shown to be lawful")
            self._normalisers[form] = Normaliser(self.sorts, form)
        checked = self._normalisers[form]
        return checked if shared else Normaliser(self.sorts, checked.form)
