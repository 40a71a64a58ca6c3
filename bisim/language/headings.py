"""The equations of a file over an alphabet, sorted by what they define."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence

from attrs import define, evolve, field

from bisim.equations.equation import Equation
from bisim.language.trees import arguments_of, mapped, renamed
from coalg.alphabet import Alphabet, Word
from coalg.errors import InputError
from coalg.expressions.tree import Call, Derivative, Name, Node, Number, Output, is_origin
from coalg.scalars import ZERO
from products.expressions import as_derivative


@define(eq=False)
class Defined:
    """A generator or an operation. It has an output and derivatives, or else is equal to one expression."""

    name: str
    arguments: tuple[str, ...]
    first: Equation
    outputs: dict[Word, Equation] = field(factory=dict)  # Of its derivatives by these words.
    derivatives: dict[Word, Equation] = field(factory=dict)  # That by the empty word is the expression.

    @property
    def equations(self) -> list[Equation]:
        return [*self.outputs.values(), *self.derivatives.values()]

    @property
    def step(self) -> Equation:
        """The first equation that is not an output."""
        return next(iter(self.derivatives.values()))

    def written(self, word: Word, alphabet: Alphabet) -> str:
        text = self.name + f"({', '.join(self.arguments)})" * bool(self.arguments)
        for i, letter in enumerate(word):
            text = f"{text}'" if len(alphabet) == 1 else f"d_{letter}({text})" if i else f"d_{letter} {text}"
        return text


class Headings:
    """`others` are the equations whose left side is no heading, such as 2*f' = f."""

    def __init__(self, equations: Sequence[Equation], alphabet: Alphabet, taken: Collection[str]) -> None:
        self.alphabet, self.taken = alphabet, taken
        self.defined: dict[str, Defined] = {}
        self.others: list[Equation] = []
        self._own = {
            e.left.name for e in equations if isinstance(e.left, Call) and is_origin(e.left.children)
        }
        for equation in equations:
            with equation.place():
                self._read(equation)
        for defined in list(self.defined.values()):
            if self._is_implicit(defined):
                self.others.append(defined.derivatives.pop(()))  # As in f = f' + 1, which gives f'.
            if any(len(word) > 1 for word in defined.derivatives) or any(defined.outputs):
                self._to_first_order(defined)

    def _is_implicit(self, defined: Defined) -> bool:
        if () not in defined.derivatives or len(defined.equations) == 1 or defined.arguments:
            return False
        nodes = defined.derivatives[()].right.walk()
        derives = any(isinstance(as_derivative(node, self._own), Derivative) for node in nodes)
        return derives or len(defined.derivatives) > 1

    def _peeled(self, node: Node) -> tuple[Node, Word]:
        """A tree without the left derivatives around it, and their word."""
        word: list[str] = []
        while isinstance(inner := as_derivative(node, self._own), Derivative) and not inner.right:
            word.insert(0, self.alphabet.letter(inner.letter))
            node = inner.children[0]
        return inner, tuple(word)

    def _read(self, equation: Equation) -> None:
        left = equation.left
        if isinstance(left, Call) and is_origin(left.children):
            left = Output(left.offset, (Name(left.offset, (), left.name),), left.children)
        if isinstance(left, Output) and not is_origin(left.at):
            raise InputError("the output is written (0)")
        subject, word = self._peeled(left.children[0] if isinstance(left, Output) else left)
        if not isinstance(subject, Name | Call) or not all(isinstance(c, Name) for c in subject.children[:1]):
            self.others.append(equation)
            return
        arguments = arguments_of(subject) if isinstance(subject, Call) else ()
        if subject.name in self.taken:
            raise InputError(f"{subject.name} is already the name of a parameter or a let")
        defined = self.defined.setdefault(subject.name, Defined(subject.name, arguments, equation))
        if len(arguments) != len(defined.arguments):
            raise InputError(f"on line {defined.first.line} it is {defined.written((), self.alphabet)}")
        if arguments != defined.arguments:
            right = renamed(equation.right, dict(zip(arguments, defined.arguments, strict=True)))
            equation = evolve(equation, right=right)
        given = defined.outputs if isinstance(left, Output) else defined.derivatives
        if word in given:
            what = defined.written(word, self.alphabet)
            what = (
                f"the output of {what}" if given is defined.outputs else "the derivative " * bool(word) + what
            )
            raise InputError(f"{what} is given twice")
        given[word] = equation

    def require_complete(self, defined: Defined) -> None:
        """Every word must lead to one derivative that is given, and each of its prefixes needs its output."""
        inner = {word[:k] for word in defined.derivatives for k in range(len(word))}
        inner |= set() if defined.derivatives else {()}
        for word, equation in (*defined.outputs.items(), *defined.derivatives.items()):
            if (word in inner) != (defined.outputs.get(word) is equation):
                with equation.place():
                    raise InputError(f"another equation of {defined.name} settles this already")
        with defined.first.place():
            for word in sorted(inner, key=len):
                name = defined.written(word, self.alphabet)
                if word not in defined.outputs:
                    subject = f"({name})" if name[:2] == "d_" and word else name
                    raise InputError(f"{name} has no output: add {subject}(0) = ...")
                for letter in self.alphabet:
                    if (longer := (*word, letter)) not in inner and longer not in defined.derivatives:
                        wanted = defined.written(longer, self.alphabet)
                        raise InputError(f"{name} has no derivative by {letter}: add {wanted} = ...")

    def _to_first_order(self, defined: Defined) -> None:
        """Each derivative that has an output of its own becomes a series with a name."""
        self.require_complete(defined)
        names = {word: self._fresh(defined.name, word) for word in defined.outputs}

        def heading(word: Word, offset: int) -> Node:
            arguments = tuple(Name(offset, (), name) for name in defined.arguments)
            return Call(offset, arguments, names[word]) if arguments else Name(offset, (), names[word])

        def shortened(node: Node) -> Node:
            subject, word = self._peeled(node)
            start = next((w for w, name in names.items() if getattr(subject, "name", None) == name), None)
            whole = (*(start or ()), *word)
            if start is None or whole not in names or len(subject.children) != len(defined.arguments):
                return node
            return evolve(subject, name=names[whole])  # type: ignore[call-arg]

        def steps(word: Word, output: Equation) -> Iterator[tuple[Word, Equation]]:
            at = output.left.offset
            for letter in self.alphabet:
                longer = (*word, letter)
                equation = defined.derivatives.get(longer) or evolve(output, right=heading(longer, at))
                yield (
                    (letter,),
                    evolve(equation, left=Derivative(equation.left.offset, (heading(word, at),), letter)),
                )

        for word, output in defined.outputs.items():
            left = Call(output.left.offset, (Number(output.left.offset, (), ZERO),), names[word])
            outputs: dict[tuple[str, ...], Equation] = {(): evolve(output, left=left)}
            self.defined[names[word]] = Defined(
                names[word], defined.arguments, output, outputs, dict(steps(word, output))
            )
        for other in self.defined.values():
            other.derivatives = {
                w: evolve(e, right=mapped(e.right, shortened)) for w, e in other.derivatives.items()
            }

    def _fresh(self, name: str, word: Word) -> str:
        """No file can spell it."""
        return name + "′" * len(word) if len(self.alphabet) == 1 else "·".join((name, *word))
