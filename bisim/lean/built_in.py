"""The operations on streams. A statement has their equations among its hypotheses, like the user's own."""

from __future__ import annotations

from collections.abc import Sequence

from bisim.lean.products import Multiplication
from bisim.lean.statement import Equation
from bisim.lean.terms import Op, Term, left, name, number, output, right, times, word
from coalg.alphabet import Word
from coalg.errors import NotExportable
from products import cauchy

ARITIES = {"zip": 2, "even": 1, "odd": 1, "partial_sums": 1, "compose": 2, "reverse": 1, "cons": 1}


class BuiltIns:
    """Those that one statement uses, under names that its user has not taken."""

    def __init__(self, letters: Word, taken: Sequence[str]) -> None:
        self.letters, self.taken = letters, set(taken)
        self.names: dict[str, str] = {}

    def _fresh(self, text: str) -> str:
        while text in self.taken:
            text += "_1"
        return text

    def __call__(self, function: str, *arguments: Term) -> Term:
        if function not in ARITIES:
            raise NotExportable(f"the function {function} has no definition there")
        label = self.names.setdefault(function, self._fresh("delay" if function == "cons" else function))
        if function != "cons":
            return Term(Op.APPLY, arguments, label)
        head, tail = arguments
        return times(head, word(())) + Term(Op.APPLY, (tail,), label)

    @property
    def arities(self) -> dict[str, int]:
        return {label: ARITIES[function] for function, label in self.names.items()}

    def equations(self) -> list[Equation]:
        return [equation for function in self.names for equation in self._equations(function)]

    def _equations(self, function: str) -> list[Equation]:
        f, g = name(self._fresh("f")), name(self._fresh("g"))
        bound, label = (f, g)[: ARITIES[function]], self.names[function]

        def at(*arguments: Term) -> Term:
            return Term(Op.APPLY, arguments, label)

        def derivative(a: str) -> Term:
            df = left(a, f)
            match function:
                case "zip":
                    return at(g, df)
                case "even" | "odd":
                    return at(left(a, df))
                case "partial_sums":
                    return at(df) + times(output(f), Term(Op.UNIT, (), (number(1),)))
                case "compose":
                    return Multiplication.of(cauchy, self.letters)(left(a, g), at(df, g))
                case "reverse":
                    return at(right(a, f))
            return f

        first = {"cons": number(0), "odd": output(left(self.letters[0], f))}.get(function, output(f))
        note = f"cons(c, f) is c • word [] + {label} f" if function == "cons" else f"the built-in {function}"
        steps = (Equation(left(a, at(*bound)), derivative(a), "", bound) for a in self.letters)
        return [Equation(output(at(*bound)), first, note, bound), *steps]
