"""The equations of built-in operators: premises, or lemmas about the definitions at the top of a file."""

from __future__ import annotations

from bisim.kernel.properties import Head, variables
from bisim.kernel.statement import equal
from bisim.lean.facts import Citations
from bisim.lean.vocabulary import is_defined, is_termwise_inverse
from coalg.terms import Term, derived, output, table
from coalg.terms.calculus import equations_of

_BY_COMPUTATION = (table.ZERO, table.GEOMETRIC, table.DELAY, table.RIGHT_DERIVATIVE)


def defining(facts: Citations, head: Head, letter: str | None) -> str:
    """For all operands, the derivative of the operator by this letter, or else its output."""
    bound = variables(head.arity)
    whole = head(*(f.of() for f in bound))
    equations = equations_of(whole, facts.alphabet)
    assert equations
    if letter is None:
        law = equal(output(whole), equations.output, *bound)
    else:
        law = equal(derived(whole, [letter]), equations.derivatives[letter], *bound)
    match whole:
        case Term(table.WORD, _, (word,)) if letter is not None:
            return facts.lemma(
                law, "exact word_same" if word[:1] == (letter,) else "exact word_other (by decide)"
            )
        case Term(table.WORD):
            return facts.lemma(law, "rfl")
        case Term(operator, _, details) if operator in _BY_COMPUTATION or (
            operator is table.PRODUCT and is_defined(*details)
        ):
            return facts.lemma(law, "rfl")
    return facts.lemma(law, "rfl") if is_termwise_inverse(head) else facts.premise(law)
