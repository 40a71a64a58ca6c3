"""Terms and laws in Lean's notation. All that a theorem means is decided here."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import groupby

from flint import fmpq

from bisim.kernel.formulas import is_sequence_from_zero
from bisim.kernel.indices import FOLDS, constant, form_of, free_indices, is_natural
from bisim.kernel.properties import Head
from bisim.kernel.statement import Assertion, Commutative, Equal, Law, Nonzero
from bisim.lean.arithmetic import PLAIN, TYPED
from bisim.lean.vocabulary import Vocabulary, is_defined, is_termwise_inverse, parameters_of
from coalg.errors import NotExportable
from coalg.polynomials import Polynomial
from coalg.scalars import ONE, Reciprocal, Scalar
from coalg.terms import Operator, Sort, Symbol, Term, derived, number, subterms, table
from coalg.terms.calculus import UNDER_A_PRODUCT
from coalg.terms.multiplication import Multiplication, cauchy, hadamard

SUM, PRODUCT, SCALE, POWER, APPLICATION, ATOM = 65, 70, 73, 80, 1000, 1024  # How tightly they bind.
Text = tuple[str, int]

_OF_INDICES = (
    *(table.SEQUENCE, table.AT, table.RAISED, *FOLDS),
    *(table.FACTORIAL, table.BINOMIAL, table.RISING_FACTORIAL, table.FALLING_FACTORIAL),
)
_TYPES = {Sort.SERIES: "Series K", Sort.NUMBER: "K", Sort.INDEX: "Nat"}


def type_of(thing: Hashable) -> str:
    """Of a parameter, a symbol or an operator."""
    operator = thing.operator if isinstance(thing, Head) else thing
    if not isinstance(operator, Operator):
        return "K"
    takes = _sorts_taken(operator, thing.arity if isinstance(thing, Head) else operator.arity)
    return " → ".join(_TYPES[sort] for sort in (*takes, operator.sort or Sort.SERIES))


def _sorts_taken(operator: Operator, count: int) -> list[Sort]:
    """Some operators take any number of operands of their last sort."""
    return [operator.takes[min(i, operator.arity - 1)] for i in range(count)]


class LeanWriter:
    """It spells everything out, as a proof needs it. `name` names parameters, symbols and operators."""

    spelling = TYPED

    def __init__(self, vocabulary: Vocabulary, name: Callable[[Hashable], str]) -> None:
        self.vocabulary, self.alphabet, self.name = vocabulary, vocabulary.alphabet, name
        self._texts: dict[Term, Text] = {}

    def __call__(self, term: Term, level: int = 0) -> str:
        return _bracketed(self.text(term), level)

    def text(self, term: Term) -> Text:
        if term not in self._texts:
            same = self.abbreviated(term)
            self._texts[term] = self.text(same) if same else self.written(term)
        return self._texts[term]

    def law(self, law: Law, equal: Callable[[Term, Term], str] | None = None) -> str:
        """With `equal`, that gives the conclusion from its sides."""
        conclusion = equal(*law.conclusion.terms) if equal else self.assertion(law.conclusion)
        return self.binders("∀", law.bound) + " → ".join([*map(self.assertion, law.conditions), conclusion])

    def near(self, f: Term, g: Term, n: str = "n") -> str:
        return f"Near {n} {self(f, ATOM)} {self(g, ATOM)}"

    def binders(self, quantifier: str, things: Iterable[Hashable]) -> str:
        groups = [f"({' '.join(map(self.name, same))} : {kind})" for kind, same in groupby(things, type_of)]
        return f"{quantifier} {' '.join(groups)}, " if groups else ""

    def assertion(self, assertion: Assertion) -> str:
        if isinstance(assertion, Commutative):
            return f"Commutative {self.typed(assertion.series, ATOM)}"
        if isinstance(assertion, Nonzero):
            return f"{self.typed(assertion.number)} ≠ 0"
        return f"{self.typed(assertion.left)} = {self(assertion.right)}"

    def typed(self, term: Term, level: int = 0) -> str:
        """The text, in a form whose type Lean can tell."""
        return self(term, level)

    def leaf(self, text: str) -> Text:
        """A series that has no operands."""
        return f"({text} : Series K)", ATOM

    def letter(self, letter: str) -> str:
        return f".{self.vocabulary.letters[letter]}"

    def word(self, letters: Iterable[str]) -> str:
        return f"[{', '.join(map(self.letter, letters))}]"

    def head(self, head: Head) -> str:
        """The function that its operands are given to."""
        match head.operator, head.details:
            case Symbol() as symbol, _:
                return self.name(symbol)
            case table.DERIVATIVE | table.RIGHT_DERIVATIVE, (letter, *_):
                return f"{'δ' if head.operator is table.DERIVATIVE else 'ρ'} {self.letter(str(letter))}"
            case table.PRODUCT, (Multiplication() as m,) if is_defined(m):
                return " ".join((self.vocabulary.product(m), *map(self.name, parameters_of(m))))
            case table.OUTPUT, _:
                return "out"
            case table.RECIPROCAL, _:
                return "Inv.inv"
            case table.CONS, _:
                return "cons"
            case table.DELAY, _:
                return "cons 0"
            case table.INVERSE, _ if is_termwise_inverse(head):
                return "reciprocals"
        return self.name(head)

    def abbreviated(self, term: Term) -> Term | None:
        """Another term that has the same text."""
        match term:
            case Term(table.LET, (body,)) | Term(table.SUM, (body,), (False,)) | Term(table.TIMES, (body,)):
                return body
            case Term(table.TIMES, ()):
                return number(1)
            case Term(table.DERIVATIVE, (f,), (letter, times)) if times != 1:
                return derived(f, [letter] * times)
            case Term(table.ONES):
                return table.GEOMETRIC.of(details=(ONE,) * len(self.alphabet))
            case Term(table.CONCATENATION, (f, g)):
                return cauchy(self.alphabet)(f, g)
            case Term(table.CONSTANT, (c,)) if c == number(0) or (
                constant(c) == 0 and not self.vocabulary.domain.modulus
            ):
                return table.ZERO.of()
            case Term(table.RAISED, (c, exponent)) if (n := constant(exponent)) is not None and n < 0:
                return table.RAISED.of(table.RECIPROCAL.of(c), number(-n))
            case Term(operator, operands, (product, *others)) if operator in UNDER_A_PRODUCT and product:
                if isinstance(product, Multiplication):
                    return self._under(term, product)
                return Term(operator, operands, (product.over(self.alphabet), *others))
        return None

    def _under(self, term: Term, m: Multiplication) -> Term | None:
        unit = table.UNIT.of(details=(m,))
        match term:
            case Term(table.CONSTANT, (c,)):
                return unit if c == number(1) else table.SCALE.of(c, unit)
            case Term(table.QUOTIENT, (f, g)) if m == hadamard(self.alphabet):
                return m(f, table.INVERSE.of(g, details=(m,)))
            case Term(table.POWER, (f, exponent)) if (n := constant(exponent)) is not None:
                if n.q != 1:
                    return table.FRACTIONAL_POWER.of(f, details=(m, n))
                if n < 0:
                    return term.with_operands([table.INVERSE.of(f, details=(m,)), number(-n)])
                return {0: unit, 1: f}.get(int(n))
        return None

    def written(self, term: Term) -> Text:
        match term:
            case Term(table.NUMBER, _, (value,)):
                return self.scalar(value)
            case Term(table.ZERO):
                return self.leaf("0")
            case Term(table.WORD, _, (letters,)):
                return self.leaf(f"word {self.word(letters)}")
            case Term(table.GEOMETRIC, _, rates):
                return self.leaf(f"geometric ({self._rates(rates)})")
            case Term(table.UNIT, _, (m,)) if m.unit:
                return self.text(m.unit)
            case Term(table.SUM, (first, *others), (negated, *signs)):
                text = f"-{self(first, POWER)}" if negated else self(first, SUM)
                for minus, summand in zip(signs, others, strict=True):
                    text += f" {'-' if minus else '+'} {self(summand, SUM + 1)}"
                return text, SUM
            case Term(table.TIMES, (first, *others)):
                return " * ".join((self(first, PRODUCT), *(self(c, PRODUCT + 1) for c in others))), PRODUCT
            case Term(table.SCALE, (c, f)):
                return f"{self(c, SCALE + 1)} • {self(f, SCALE)}", SCALE
            case Term(table.RECIPROCAL, (c,)):
                return f"{self.typed(c, ATOM)}⁻¹", APPLICATION
            case Term(table.RAISED, (c, exponent)) if (n := constant(exponent)) is not None and n.q == 1:
                return self.spelling.raised.format(self.typed(c, APPLICATION), n), POWER
            case Term(table.POWER, (f, exponent), (m,)) if (n := constant(exponent)) is not None:
                return f"power ({self.head(Head.of_product(m))}) {self(f, ATOM)} {n}", APPLICATION
            case Term(operator) if operator in _OF_INDICES or term.sort is Sort.INDEX:
                return self._formula(term)
        operands = zip(term.operands, _sorts_taken(term.operator, len(term.operands)), strict=True)
        texts = [self.index(t) if sort is Sort.INDEX else self(t, ATOM) for t, sort in operands]
        return " ".join((self.head(Head.of(term)), *texts)), APPLICATION if texts else ATOM

    def _formula(self, term: Term) -> Text:
        operator, operands = term.operator, term.operands
        if term.sort is Sort.INDEX:
            return f"({self.name(operator)} : K)", ATOM
        if operator is table.SEQUENCE:
            if not is_sequence_from_zero(term):
                raise NotExportable("it takes a sequence that starts late as a whole")
            indices = " ".join(map(self.name, term.details))
            return self.leaf(f"sequence (fun ({indices} : Nat) => {self(operands[0])})")
        if operator is table.AT:
            indices = " ".join(
                [*map(self.index, operands[1:]), *["0"] * (len(self.alphabet) + 1 - len(operands))]
            )
            return f"term {self.typed(operands[0], ATOM)} {indices}", APPLICATION
        if operator is table.RAISED:
            k = self.index(operands[1])
            exponent = k if is_natural(operands[1]) else f"({k} : Int)"
            return f"{self.typed(operands[0], APPLICATION)} ^ {exponent}", POWER
        if (operator in FOLDS or operator is table.BINOMIAL) and not is_natural(operands[1]):
            raise NotExportable(f"an index of {operator} may be negative")
        if operator in FOLDS:
            (body, low, high), k = operands, self.name(*term.details)
            return (
                f"{operator} {self.index(low)} {self.index(high, 1)} (fun ({k} : Nat) => {self.typed(body)})",
                APPLICATION,
            )
        if operator is table.FACTORIAL:
            return f"(factorial {self.index(operands[0])} : K)", ATOM
        return f"{operator} {self.typed(operands[0], ATOM)} {self.index(operands[1])}", APPLICATION

    def index(self, index: Term, more: int = 0) -> str:
        """As a natural number. Subtraction comes last, as Lean's stops at 0."""
        if (form := form_of(index)) is None:
            raise NotExportable("an index or an exponent is no whole number that is linear in the indices")
        names = [(self.name(n), form.slopes[n]) for n in sorted(form.slopes, key=lambda n: n.name)]
        parts = [(c, n if abs(c) == 1 else f"{abs(c)} * {n}") for n, c in names]
        parts.append((form.offset + more, str(abs(form.offset + more))))
        added = " + ".join(text for c, text in parts if c > 0) or "0"
        whole = " - ".join([added, *(text for c, text in parts if c < 0)])
        return f"({whole})" if " " in whole else whole

    def scalar(self, value: Scalar) -> Text:
        p = Polynomial.of(value)
        text = self.vocabulary.arithmetic.spelled(p, self.spelling, self.parameter)
        is_natural = isinstance(value, fmpq) and value.q == 1 and value >= 0
        return text, ATOM if is_natural or p in map(Polynomial.variable, p.used()) else SUM

    def parameter(self, name: str) -> str:
        return f"({self.scalar(name.divisor)[0]})⁻¹" if isinstance(name, Reciprocal) else self.name(name)

    def _rates(self, rates: Sequence[Scalar]) -> str:
        *others, (_, last) = ((a, self.scalar(c)[0]) for a, c in zip(self.alphabet, rates, strict=True))
        cases = "".join(f"if ℓ = {self.letter(a)} then {c} else " for a, c in others if c != last)
        return f"fun {'ℓ' if cases else '_'} => {cases}{last}"


class PrettyWriter(LeanWriter):
    """For a reader. Lean takes its text to mean the same, by unfolding notation and lets."""

    spelling = PLAIN

    def __init__(
        self, vocabulary: Vocabulary, name: Callable[[Hashable], str], product: Multiplication | None
    ) -> None:
        super().__init__(vocabulary, name)
        self.product = product  # The one that is written *.
        self.multiplies = False  # Whether the notation of that product has been used.

    def law(self, law: Law, equal: Callable[[Term, Term], str] | None = None) -> str:
        def termwise(f: Term, g: Term) -> str:
            return self.binders("∀", f.details) + self.assertion(Equal(*f.operands, *g.operands))

        return super().law(law, termwise if is_termwise(law) else equal)

    def typed(self, term: Term, level: int = 0) -> str:
        named = any(map(_shows_the_field, subterms([term])))
        return self(term, level) if named else f"({self(term)} : {'Series K' if term.is_series else 'K'})"

    def leaf(self, text: str) -> Text:
        return text, APPLICATION if " " in text else ATOM

    def abbreviated(self, term: Term) -> Term | None:
        return None if is_named_let(term) else super().abbreviated(term)

    def written(self, term: Term) -> Text:
        match term:
            case Term(table.LET):
                return self.name(term), ATOM
            case Term(table.OUTPUT, (f,)):
                by_operator = self.text(f)[1] < APPLICATION
                return f"({self(f)} : Series K) []" if by_operator else f"{self.typed(f)} []", APPLICATION
            case Term(table.PRODUCT, (f, g), (self.product,)):
                self.multiplies = True
                return f"{self(f, PRODUCT)} * {self(g, PRODUCT + 1)}", PRODUCT
            case Term(table.POWER, (f, exponent), (self.product,)) if (n := constant(exponent)) is not None:
                self.multiplies = True
                return f"{self.typed(f, APPLICATION)} ^ {n}", POWER
            case Term(table.UNIT, _, (self.product,)) if self.product and self.product.unit:
                self.multiplies = True
                return "1", ATOM
            case Term(table.SCALE, (Term(table.NUMBER, _, (fmpq() as c,)), Term(table.UNIT) as unit)):
                if c.q == 1 and c > 1 and self(unit) == "1":
                    return str(c), ATOM
        return super().written(term)


def _shows_the_field(term: Term) -> bool:
    """Lean would take 1 = 1 to be about `Nat`, and needs one such part to know better."""
    if term.operator is table.NUMBER:
        return isinstance(term.details[0], Polynomial)
    return isinstance(term.operator, Symbol) or term.operator in (table.RAISED, table.RECIPROCAL)


def is_termwise(law: Law) -> bool:
    """Whether a reader sees it as an equation of terms, at all indices."""
    sides = law.conclusion.terms
    return len(sides) == 2 and all(is_sequence_from_zero(f) and f.details == sides[0].details for f in sides)


def is_named_let(term: Term) -> bool:
    """A let with arguments, or with free indices, is written out."""
    if term.operator is not table.LET or term.details[1]:
        return False
    return term.is_series or not free_indices(term)


def _bracketed(text: Text, level: int) -> str:
    return text[0] if text[1] >= level else f"({text[0]})"
