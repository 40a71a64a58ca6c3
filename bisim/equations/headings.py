"""Equations for outputs and derivatives, sorted by the series or operation that they define."""

from __future__ import annotations

from collections.abc import Sequence

from attrs import define, evolve, field

from bisim.reading.declarations import heading_of
from bisim.reading.equation import Equality
from bisim.reading.symbols import Defined, give, peeled, unwrapped
from coalg.alphabet import Alphabet, Word
from coalg.errors import InputError
from coalg.terms import Operator, Term, derived, folded, output, subterms, table


@define(eq=False)
class Behaviour:
    """The equations of a series or an operation: an output and derivatives, or else one expression."""

    symbol: Defined
    outputs: dict[Word, Equality] = field(factory=dict)  # Of its derivatives by these words.
    derivatives: dict[Word, Equality] = field(factory=dict)  # That by the empty word is the expression.

    @property
    def equations(self) -> list[Equality]:
        return [*self.outputs.values(), *self.derivatives.values()]

    @property
    def step(self) -> Equality:
        """The first equation that is not an output."""
        return next(iter(self.derivatives.values()))

    @property
    def is_direct(self) -> bool:
        """Whether it is a series that is equal to one expression, as in c = 1 + "x"*c^2."""
        return () in self.derivatives and not self.symbol.arity

    def written(self, word: Word, alphabet: Alphabet) -> str:
        text = heading_of(self.symbol)
        for i, letter in enumerate(word):
            text = f"{text}'" if len(alphabet) == 1 else f"d_{letter}({text})" if i else f"d_{letter} {text}"
        return text


class Headings:
    """`others` are the equations whose left side is no heading, such as 2*f' = f."""

    def __init__(self, equalities: Sequence[Equality], alphabet: Alphabet) -> None:
        self.alphabet = alphabet
        self.behaviours: dict[Operator, Behaviour] = {}
        self.others: list[Equality] = []
        for equality in equalities:
            with equality.place():
                self._read(equality)
        for behaviour in list(self.behaviours.values()):
            if _is_implicit(behaviour):
                self.others.append(behaviour.derivatives.pop(()))
            if any(len(word) > 1 for word in behaviour.derivatives) or any(behaviour.outputs):
                self._to_first_order(behaviour)

    def _read(self, equality: Equality) -> None:
        left = unwrapped(equality.left)
        is_output = left.operator is table.OUTPUT
        subject, word = peeled(left.operands[0] if is_output else left)
        if not isinstance(symbol := subject.operator, Defined) or subject != _pattern(symbol):
            self.others.append(equality)
            return
        behaviour = self.behaviours.setdefault(symbol, Behaviour(symbol))
        what = behaviour.written(word, self.alphabet)
        if is_output:
            give(behaviour.outputs, word, equality, f"the output of {what}")
        else:
            give(behaviour.derivatives, word, equality, f"the derivative {what}" if word else what)

    def require_complete(self, behaviour: Behaviour) -> None:
        """Every word must lead to one derivative that is given, and each of its prefixes needs its output."""
        inner = {word[:k] for word in behaviour.derivatives for k in range(len(word))}
        if not behaviour.derivatives:
            inner.add(())
        for word, equality in (*behaviour.outputs.items(), *behaviour.derivatives.items()):
            if (word in inner) != (behaviour.outputs.get(word) is equality):
                with equality.place():
                    raise InputError(f"another equation of {behaviour.symbol} settles this already")
        with behaviour.symbol.first.place():
            for word in sorted(inner, key=len):
                name = behaviour.written(word, self.alphabet)
                if word not in behaviour.outputs:
                    subject = f"({name})" if len(self.alphabet) > 1 and word else name
                    raise InputError(f"{name} has no output: add {subject}(0) = ...")
                for letter in self.alphabet:
                    if (longer := (*word, letter)) not in inner and longer not in behaviour.derivatives:
                        wanted = behaviour.written(longer, self.alphabet)
                        raise InputError(f"{name} has no derivative by {letter}: add {wanted} = ...")

    def _to_first_order(self, behaviour: Behaviour) -> None:
        """Each derivative that has an output of its own becomes a series with a symbol."""
        self.require_complete(behaviour)
        symbols = {word: self._symbol(behaviour, word) for word in behaviour.outputs}
        words: dict[Operator, Word] = {symbol: word for word, symbol in symbols.items()}
        for word, start in behaviour.outputs.items():
            f, steps = _pattern(symbols[word]), dict[Word, Equality]()
            for letter in self.alphabet:
                longer = (*word, letter)
                step = behaviour.derivatives.get(longer) or evolve(start, right=_pattern(symbols[longer]))
                steps[(letter,)] = evolve(step, left=derived(f, [letter]))
            self.behaviours[f.operator] = Behaviour(symbols[word], {(): evolve(start, left=output(f))}, steps)

        def shortened(term: Term, operands: list[Term]) -> Term:
            if term.operator is table.DERIVATIVE and (f := unwrapped(operands[0])).operator in words:
                letter, times = term.details
                if symbol := symbols.get(words[f.operator] + (letter,) * times):
                    return symbol.of(*f.operands, place=term.place)
            return term.with_operands(operands)

        for other in self.behaviours.values():
            for word, equality in other.derivatives.items():
                other.derivatives[word] = evolve(equality, right=folded(equality.right, shortened))

    def _symbol(self, behaviour: Behaviour, word: Word) -> Defined:
        """The symbol for the derivative by a word. Its name is one that no file can spell."""
        whole = behaviour.symbol
        if not word:
            return whole
        name = whole.name + "′" * len(word) if len(self.alphabet) == 1 else "·".join((whole.name, *word))
        return Defined(name, behaviour.outputs[word].written, whole.arguments)


def _pattern(symbol: Defined) -> Term:
    """An operation at its own arguments."""
    return symbol.of(*(argument.of() for argument in symbol.arguments))


def _is_implicit(behaviour: Behaviour) -> bool:
    """Whether an equation such as f = f' + 1 is there to give a derivative."""
    if not behaviour.is_direct or len(behaviour.equations) == 1:
        return False
    parts = subterms([behaviour.derivatives[()].right])
    return len(behaviour.derivatives) > 1 or any(part.operator is table.DERIVATIVE for part in parts)
