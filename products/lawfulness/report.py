"""What is known of a product's laws, its unit and its structure."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count, islice
from typing import Any

from attrs import frozen

from coalg.alphabet import Alphabet, AlphabetLike
from coalg.display import LATEX, TEXT, Notation, Typeset
from coalg.domain import Domain
from coalg.errors import LawlessProduct, LimitReached, Undecided
from coalg.runtime.limits import TIMEOUT, bounded
from coalg.series import Series
from products.lawfulness.coinduction import proved_laws, stream_defects
from products.lawfulness.counterexamples import Counterexample, counterexample
from products.lawfulness.statements import EQUATIONS, LAWS
from products.rules.product import Product
from products.rules.structure import Structure
from products.rules.unit import NoUnit


@frozen(eq=False, repr=False)
class Laws(Typeset):
    """The report on a product over an alphabet."""

    product: Product
    alphabet: Alphabet
    proved: tuple[str, ...]
    counterexamples: dict[str, Counterexample]
    reason: str | None = None  # Why a law is neither proved nor refuted.

    @property
    def failed(self) -> tuple[str, ...]:
        return tuple(law for law in LAWS if law in self.counterexamples)

    @property
    def undecided(self) -> tuple[str, ...]:
        return tuple(law for law in LAWS if law not in (*self.proved, *self.failed))

    @property
    def status(self) -> str:
        return "refuted" if self.failed else "unknown" if self.undecided else "proved"

    def __bool__(self) -> bool:
        if self.status == "unknown":
            raise Undecided(f"the laws are neither proved nor refuted: {self.reason}")
        return not self.failed

    @property
    def unit(self) -> Series | None:
        """None if there is no unit, or none is known; `unit_text` says which."""
        rates = self.product.unit_rates(self.alphabet)
        return None if isinstance(rates, NoUnit) else self.product.unit(self.alphabet)

    @property
    def unit_text(self) -> str:
        rates = self.product.unit_rates(self.alphabet)
        if isinstance(rates, NoUnit):
            generic = rates is NoUnit.NONE and any(self.product.rule(a).parameters for a in self.alphabet)
            return "none that is polynomial in the parameters" if generic else rates.value
        if not any(rates.values()):
            return "the empty word"
        if all(rate == 1 for rate in rates.values()):
            return "1 on every word"
        return "e(0) = 1, " + ", ".join(
            f"d_{a} e = {TEXT.sum([(u, 'e')] if u else [])}" for a, u in rates.items()
        )

    @property
    def structure(self) -> dict[str, str]:
        """For each letter: endomorphism, derivation, degenerate, Cauchy or algebra. Empty if no automata."""
        return {a: s.kind.value for a, s in (self.product.structures(self.alphabet) or {}).items()}

    def lines(self, notation: Notation = TEXT) -> Iterator[str]:
        for law in LAWS:
            if law in self.failed:
                yield notation.prose(f"not {law}: ") + self.counterexamples[law].written(notation)
            else:
                status = "proved for all series" if law in self.proved else f"unknown, as {self.reason}"
                yield notation.prose(f"{law}: {status}")
        yield notation.prose(f"unit: {self.unit_text}")
        if len(kinds := set(self.structure.values())) == 1:
            yield notation.prose(f"structure: {kinds.pop()}")
        elif kinds:
            by_letter = ", ".join(f"{kind} on {a}" for a, kind in self.structure.items())
            yield notation.prose(f"structure: {by_letter}")

    def __repr__(self) -> str:
        return "\n  ".join(
            (f"{self.status}: the laws of {self.product!r} over {self.alphabet}", *self.lines())
        )

    def latex(self) -> str:
        return LATEX.lines([self.product.latex(), *self.lines(LATEX)])


def laws(
    product: Any,
    alphabet: AlphabetLike | None = None,
    *,
    assume: object = (),
    modulo: object = None,
    timeout: float | None = TIMEOUT,
) -> Laws:
    """Prove or refute that a product, or a rule, is associative, bilinear and commutative.

    The alphabet is that of a mixed product, or the letters that the rule names and one more, or two letters.

    >>> laws("f'*g + f(0)*g'").failed, laws("f'*g + f(0)*g'", "x").failed
    (('commutative',), ())
    """
    rule, letters = product_and_alphabet(product, alphabet, Domain.of(assume, modulo))
    if rule.structures(letters):
        return Laws(rule, letters, LAWS, {})
    try:
        return bounded(lambda: _examine(rule, letters), timeout)
    except LimitReached as error:
        return Laws(rule, letters, (), {}, str(error))


def product_and_alphabet(
    product: Any, alphabet: AlphabetLike | None, domain: Domain | None = None
) -> tuple[Product, Alphabet]:
    rule = Product(product)
    if domain:
        rule = rule.within(domain.joined(rule.domain))
    named = rule.default.letters if rule.default else ()
    others = (a for k in count() for c in "ab" if (a := f"{c}{k or ''}") not in named)
    letters = Alphabet.of(alphabet or rule.alphabet or [*named, *islice(others, 1 if named else 2)])
    rule.require(letters)
    return rule, letters


def _examine(product: Product, alphabet: Alphabet) -> Laws:
    proved = proved_laws(product, alphabet)
    bilinear_streams = len(alphabet) == 1 and product.bilinear(alphabet)
    refuted: dict[str, Counterexample] = {}
    for equation in EQUATIONS:
        if equation.law in proved or equation.law in refuted:
            continue
        if bilinear_streams and all(map(product.is_zero, stream_defects(product, alphabet, equation))):
            proved.add(equation.law)
        elif found := counterexample(product, alphabet, equation):
            refuted[equation.law] = found
    reason = "one step of coinduction does not prove it, and no trial on short words refutes it"
    decided = len(proved) + len(refuted) == len(LAWS)
    return Laws(product, alphabet, tuple(sorted(proved)), refuted, None if decided else reason)


def structures_for_automata(product: Product, alphabet: Alphabet) -> dict[str, Structure]:
    """Each letter's structure, or an error that says why the product has no automata."""
    if structures := product.structures(alphabet):
        return structures
    report = laws(product, alphabet, timeout=5)
    if report.failed:
        broken = " and not ".join(report.failed)
        example = report.counterexamples[report.failed[0]]
        raise LawlessProduct(f"an automaton needs a lawful product, and this one is not {broken}: {example}")
    raise LawlessProduct(
        "an automaton needs a lawful rule without f(0) and g(0), or Cauchy's over one letter, "
        "and this rule is neither"
    )
