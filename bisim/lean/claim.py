"""The last theorem of a file, in the user's names, and the definitions that it needs."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence

from bisim.kernel import Law
from bisim.kernel.properties import Head
from bisim.kernel.unfolding import peeled
from bisim.lean.names import comment, identifiers
from bisim.lean.vocabulary import FAMILIAR, Vocabulary, is_defined, parameters_of, premise_of
from bisim.lean.writer import APPLICATION, PRODUCT, SCALE, SUM, PrettyWriter, is_named_let
from coalg.terms import Sort, Symbol, Term, folded, subterms, table
from coalg.terms.multiplication import Multiplication

# What the text of a claim mentions. A name of the user's would hide it.
_RESERVED = frozenset(
    """K Nat Int Series Product Commutative δ ρ ℓ word geometric cons power product reciprocals sequence term
    sum prod factorial binomial risingfactorial fallingfactorial""".split()  # noqa: SIM905
)


class UserNames:
    """A name that is taken gets a subscript. That is ₁ if one law binds the name, and otherwise ₀."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary, statement = vocabulary, vocabulary.statement
        self.used: dict[Hashable, str] = {}
        self._spelt: dict[Hashable, str] = {}
        laws = (*statement.claims, *statement.definitions)
        terms = list(subterms(term for law in laws for term in law.terms))
        fixed = frozenset().union(*(law.free for law in laws))
        own = (term if is_named_let(term) else term.operator for term in terms)
        for thing in (
            *statement.heading.parameters,
            *(t for t in own if t in fixed or isinstance(t, Term)),
            *vocabulary.fields,
        ):
            if not isinstance(thing, Law) and thing not in self._spelt:
                self._spelt[thing] = self._fresh(_label(thing), "₀", self._spelt.values())

    def _fresh(self, label: str, mark: str, taken: Iterable[str]) -> str:
        (name,) = identifiers([label], "name").values()
        others = {*taken, *_RESERVED, *FAMILIAR, *self.vocabulary.products.values()}
        while name in others:
            name = f"{name[:-1]}{mark}»" if name.endswith("»") else name + mark
        return name

    def __call__(self, thing: Hashable) -> str:
        if thing not in self._spelt:
            self._spelt[thing] = self._fresh(_label(thing), "₀", self._spelt.values())
        return self.used.setdefault(thing, self._spelt[thing])

    def writer(self, product: Multiplication | None, bound: Iterable[Hashable]) -> PrettyWriter:
        local: dict[Hashable, str] = {}
        for x in dict.fromkeys(bound):
            local[x] = self._fresh(_label(x), "₁", (*self._spelt.values(), *local.values()))
        return PrettyWriter(self.vocabulary, lambda thing: local.get(thing) or self(thing), product)

    def notes(self) -> list[str]:
        renamed = ((name, _label(thing)) for thing, name in self.used.items() if not isinstance(thing, Head))
        letters = ((name, letter) for letter, name in self.vocabulary.letters.items())
        return [f"{new} stands for {old}" for new, old in (*renamed, *letters) if new.strip("«»") != old]


def _label(thing: Hashable) -> str:
    match thing:
        case Term(table.LET, _, (name, _)):
            return str(name)
        case Head(table.FRACTIONAL_POWER):
            return "fractionalPower"
        case Head(operator):
            return operator.name
        case Symbol():
            return thing.name
    return str(thing)


class ClaimText:
    """`fields` has what the proof takes from its context. Each is bound or assumed here."""

    def __init__(self, vocabulary: Vocabulary, fields: Sequence[Hashable]) -> None:
        self.vocabulary, self.names, statement = vocabulary, UserNames(vocabulary), vocabulary.statement
        product = statement.heading.product
        self.product: Multiplication | None = product.over(statement.alphabet) if product else None  # type: ignore[attr-defined]
        self.multiplies = False
        premises = [law for law in fields if isinstance(law, Law)]
        self.assumptions = [premise_of(zero)[0] for zero in vocabulary.domain.equations]
        own = {*statement.needed(statement.claims), *premises}
        self.definitions = [law for law in statement.definitions if law in own]
        self.equations = [law for law in premises if law not in (*self.assumptions, *self.definitions)]
        self.equations.sort(key=lambda law: peeled(law.conclusion.terms[0])[0].operator.name)
        laws = (*self.assumptions, *self.equations, *self.definitions, *statement.claims)
        self._texts = {id(law): self._law(law) for law in laws}
        self.lets: dict[Term, str] = {}
        for term in (term for law in laws for term in law.terms):
            folded(term, self._note_let)
        for thing in fields:
            if not isinstance(thing, Law):
                self.names(thing)
        self.notation = self._notation() if self.multiplies else None

    def _writer(self, terms: Iterable[Term], bound: Iterable[Symbol] = ()) -> PrettyWriter:
        parts = list(subterms(terms))
        indices = (
            x
            for t in parts
            for x in (t.operator, *t.details)
            if isinstance(x, Symbol) and x.sort is Sort.INDEX
        )
        return self.names.writer(self.product, (*bound, *indices))

    def _law(self, law: Law) -> str:
        write = self._writer(law.terms, law.bound)
        text = write.law(law)
        self.multiplies |= write.multiplies
        return text

    def _note_let(self, term: Term, _: object) -> None:
        if is_named_let(term) and term not in self.lets:
            write = self._writer([term])
            kind = "Series K" if term.is_series else "K"
            self.lets[term] = f"let {self.names(term)} : {kind} := {write(term.operands[0])};"
            self.multiplies |= write.multiplies

    def _notation(self) -> tuple[str, bool]:
        """What * and 1 mean, and whether that depends on what the claim binds."""
        m, write = self.product, self.names.writer(None, ())
        assert m
        one = m.unit or table.ZERO.of()
        is_closed = (
            is_defined(m) and not parameters_of(m) and not any(hasattr(c, "used") for c in one.details)
        )
        return f": Product K := ⟨{write.head(Head.of_product(m))}, {write(one)}⟩", is_closed

    def bound(self, kind: type) -> list[Hashable]:
        return [thing for thing in self.names.used if isinstance(thing, kind)]

    def lines(self, exists: bool) -> list[str]:
        """With `exists`, it says that there are series that satisfy the definitions and the claims."""
        write, claims = self.names.writer(None, ()), self.vocabulary.statement.claims

        def premises(laws: Iterable[Law], joint: str = "→") -> list[str]:
            return [
                f"{self._bracketed(law)} {joint}{'  ' + comment(law.source) if law.source else ''}"
                for law in laws
            ]

        conclusion = (
            self._texts[id(claims[0])] if len(claims) == 1 else " ∧\n    ".join(map(self._bracketed, claims))
        )
        lines = [
            write.binders("∀", self.bound(str)),
            *premises(self.assumptions),
            write.binders("∀", self.bound(Head)),
            f"letI {self.notation[0]};" if self.notation and not self.notation[1] else "",
            *premises(self.equations),
            write.binders("∃" if exists else "∀", self.bound(Symbol)),
            *self.lets.values(),
            *premises(self.definitions, "∧" if exists else "→"),
            conclusion or "True",
        ]
        return [line.rstrip() for line in lines if line]

    def _bracketed(self, law: Law) -> str:
        text = self._texts[id(law)]
        return f"({text})" if law.conditions or text.startswith("∀") else text

    def top(self) -> list[str]:
        """The definitions of the products, and the notation."""
        products = [self._product(m, name) for m, name in self.vocabulary.products.items()]
        return (
            [*products, f"instance {self.notation[0]}\n"] if self.notation and self.notation[1] else products
        )

    def _product(self, m: Multiplication, name: str) -> str:
        f, g, parameters = Symbol("f"), Symbol("g"), parameters_of(m)
        local: dict[Hashable, str] = {f: "f", g: "g"} | {p: f"p{k}" for k, p in enumerate(parameters)}
        write = PrettyWriter(self.vocabulary, local.__getitem__, None)

        def coefficient(term: Term, level: int) -> str:
            """That of w. Lean sees the recursion only once it is written so."""
            match term:
                case Term(table.SUM, (first, *others), (negated, *signs)):
                    text = f"-{coefficient(first, APPLICATION)}" if negated else coefficient(first, SUM)
                    for minus, summand in zip(signs, others, strict=True):
                        text += f" {'-' if minus else '+'} {coefficient(summand, SUM + 1)}"
                    return text if level <= SUM else f"({text})"
                case Term(table.SCALE, (c, h)):
                    text = f"{write(c, SCALE)} * {coefficient(h, SCALE)}"
                    return text if level <= PRODUCT else f"({text})"
                case Term(table.ZERO):
                    return "0"
            return f"{write(term, APPLICATION)} w"

        rules = m.equations(f.of(), g.of()).derivatives
        cases = "".join(
            f"  | {write.letter(a)} :: w => {coefficient(rule, SUM)}\n" for a, rule in rules.items()
        )
        binders = "".join(f" ({local[p]} : K)" for p in parameters)
        return f"def {name}{binders} (f g : Series K) : Series K\n  | [] => f [] * g []\n{cases}"
