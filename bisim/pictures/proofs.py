"""A proof as a forest: what is to be shown and the lemmas are roots, and the ideal closes each leaf."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from attrs import define, field

from bisim.claims.proof import Inference, Proof
from bisim.pictures.canvas import BLUE, GREEN, OMITTED, ORANGE, PLAIN, Canvas, Style, box_size
from bisim.pictures.labels import COMPACT, cut, first, width
from bisim.pictures.picture import Picture

_BOXES = 24
_ROOTS = 6  # Of each of the two kinds.
_DEPTH = 8
_LENGTH = 60


@define(eq=False)
class _Tree:
    lines: list[str]
    style: Style
    letter: str = ""  # It is its parent's derivative by this.
    children: list[_Tree] = field(factory=list)


def proof_tree(proof: Proof) -> Picture:
    goals, lemmas = _forest(proof)
    roots = [*_some(goals, _ROOTS, "obligations"), *_some(lemmas, _ROOTS, "lemmas")]
    _prune(roots)
    canvas, y = Canvas(), 0.0
    for root in roots:
        y = _draw(canvas, root, 0, y) + 8
    notes = ["All have the output 0, and the ideal closes each leaf."] * bool(proof.generators)
    return canvas.picture(
        "Proof by bisimulation up to ideal", first(proof.definitions, 6, "definitions"), notes
    )


def _forest(proof: Proof) -> tuple[list[_Tree], list[_Tree]]:
    """The trees of the obligations, and those of the lemmas."""
    letter = proof.letter()

    def names(numbers: Iterable[int]) -> str:
        return ", ".join(f"{letter}{k}" for k in numbers)

    def generator(k: int) -> str:
        return f"{names([k])} = {COMPACT.polynomial(proof.generators[k - 1])}"

    def tree(step: Inference) -> _Tree:
        value = step.written(COMPACT, whole=False)
        head = f"{step.label}: {value}" if step.label else value
        if not step.added:
            closed = f"✓ in the ideal of {names(step.used)}" if step.used else "✓ zero"
            return _Tree([head, closed], GREEN, step.letter)
        same = step.value == proof.generators[step.added - 1]
        remarks = [f"gives {names([step.added]) if same else generator(step.added)}"]
        return _Tree([head, *remarks, *[f"modulo {names(step.used)}"] * bool(step.used)], BLUE, step.letter)

    if not proof.inferences:
        how = "✓ in a span that linear algebra shows closed" if proof.generators else "✓ zero"
        goals = [_Tree([label, how], GREEN) for label in proof.obligations]
        return goals or [_Tree(["nothing to show"], GREEN)], []
    lemmas = {k: _Tree([generator(k), "lemma"], ORANGE) for k in proof.lemmas}
    trees = [(step, tree(step)) for step in proof.inferences]
    parents = lemmas | {step.added: node for step, node in trees if step.added}
    for step, node in trees:
        if step.source:
            parents[step.source].children.append(node)
    return [node for step, node in trees if not step.source], list(lemmas.values())


def _some(trees: Sequence[_Tree], limit: int, what: str) -> list[_Tree]:
    rest = [_Tree([f"… {len(trees) - limit:,} more {what}"], OMITTED)]
    return list(trees) if len(trees) <= limit + 1 else [*trees[:limit], *rest]


def _descendants(tree: _Tree) -> Iterator[_Tree]:
    stack = list(tree.children)
    while stack:
        yield (node := stack.pop())
        stack += node.children


def _prune(roots: Sequence[_Tree]) -> None:
    """Keep the boxes nearest to the roots. Below each of the last, one box counts what is left out."""
    kept = [(root, 0) for root in roots]
    for tree, depth in kept:
        below = sum(1 for _ in _descendants(tree))
        if below > 1 and (depth == _DEPTH or len(kept) >= _BOXES):
            tree.children = [_Tree([f"… {below:,} more derivatives"], OMITTED)]
        else:
            tree.children = _some(tree.children, _ROOTS, "letters")
            kept += [(child, depth + 1) for child in tree.children]


def _draw(canvas: Canvas, tree: _Tree, x: float, y: float) -> float:
    """Children go below their parent, and further right. Returns the height at which the next box starts."""
    lines = [cut(line, _LENGTH) for line in tree.lines]
    canvas.box((x, y), lines, tree.style)
    foot = y + box_size(lines)[1]
    labels = [cut(f"d_{child.letter}", 14) if child.letter else "" for child in tree.children]
    stem, inner, y = x + 16, x + 44 + width(*labels), foot + 12
    for child, label in zip(tree.children, labels, strict=True):
        middle = y + box_size(child.lines)[1] / 2
        canvas.arrow([(stem, foot), (stem, middle), (inner, middle)])
        if label:
            canvas.text(((stem + inner) / 2 - 2, middle - 11), label, PLAIN.ink)
        y = _draw(canvas, child, inner, y)
    return y
