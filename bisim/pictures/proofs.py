"""A proof as a forest: what is to be shown and the lemmas are roots, and the ideal closes each leaf."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from attrs import define, field

from bisim.claims.finding import Argument
from bisim.claims.proof import Inference, Proof
from bisim.pictures.canvas import BLUE, GREEN, OMITTED, ORANGE, PLAIN, Canvas, Point, Style, box_size
from bisim.pictures.dot import digraph
from bisim.pictures.graph import Box, Edge
from bisim.pictures.labels import COMPACT, width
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


def proof_tree(canvas: Canvas, proof: Proof) -> Picture:
    title = "Proof by bisimulation up to ideal"
    goals, lemmas = _forest(proof, canvas.whole)
    numbers = {
        tree: k for k, tree in enumerate(t for root in goals + lemmas for t in (root, *_descendants(root)))
    }
    edges = (((k, numbers[c]), Edge(f"d_{c.letter}", PLAIN)) for t, k in numbers.items() for c in t.children)
    dot = digraph(title, [Box(tree.lines, tree.style) for tree in numbers], edges, proof.definitions, "TB")
    canvas.abridged = not canvas.whole and any(step.value is None for step in proof.inferences)
    roots = [*_some(canvas, goals, "obligations"), *_some(canvas, lemmas, "lemmas")]
    if not canvas.whole:
        _prune(canvas, roots)
    _draw(canvas, roots)
    notes = ["All have the output 0, and the ideal closes each leaf."] if proof.generators else []
    return canvas.picture(title, dot, canvas.first(proof.definitions, 6, "definitions"), notes)


def proof_card(canvas: Canvas, proof: Argument) -> Picture:
    """A proof that is no tree, line by line."""
    lines = list(proof.lines(None, COMPACT))
    dot = digraph("Proof", [Box(lines, PLAIN)], ())
    return canvas.picture("Proof", dot, canvas.first(lines, _BOXES, "lines"))


def _forest(proof: Proof, whole: bool) -> tuple[list[_Tree], list[_Tree]]:
    """The trees of the obligations, and those of the lemmas."""
    letter = proof.letter()

    def names(numbers: Iterable[int]) -> str:
        return ", ".join(f"{letter}{k}" for k in numbers)

    def generator(k: int) -> str:
        return f"{names([k])} = {COMPACT.polynomial(proof.generators[k - 1])}"

    def tree(step: Inference) -> _Tree:
        value = step.written(COMPACT, whole)
        head = f"{step.label}: {value}" if step.label else value
        if not step.added:
            closed = f"✓ in the ideal of {names(step.used)}" if step.used else "✓ zero"
            return _Tree([head, closed], GREEN, step.letter)
        same = step.value == proof.generators[step.added - 1]
        lines = [head, f"gives {names([step.added]) if same else generator(step.added)}"]
        return _Tree([*lines, f"modulo {names(step.used)}"] if step.used else lines, BLUE, step.letter)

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


def _some(canvas: Canvas, trees: Sequence[_Tree], what: str) -> list[_Tree]:
    """The first few trees, and a box that counts the others."""
    rest = [_Tree([f"… {len(trees) - _ROOTS:,} more {what}"], OMITTED)]
    return [*trees[:_ROOTS], *rest] if canvas.omits(len(trees), _ROOTS) else list(trees)


def _descendants(tree: _Tree) -> Iterator[_Tree]:
    stack = list(tree.children)
    while stack:
        yield (node := stack.pop())
        stack += node.children


def _prune(canvas: Canvas, roots: Sequence[_Tree]) -> None:
    """Keep the boxes nearest to the roots. Below each of the last, one box counts what is left out."""
    kept = [(root, 0) for root in roots]
    for tree, depth in kept:
        below = sum(1 for _ in _descendants(tree))
        if below > 1 and (depth == _DEPTH or len(kept) >= _BOXES):
            canvas.abridged = True
            tree.children = [_Tree([f"… {below:,} more derivatives"], OMITTED)]
        else:
            tree.children = _some(canvas, tree.children, "letters")
            kept += [(child, depth + 1) for child in tree.children]


def _draw(canvas: Canvas, roots: Sequence[_Tree]) -> None:
    """Children go below their parent, and further right. Each arrow starts at the foot of the parent."""
    stack: list[tuple[_Tree, float, Point | None, str]] = [(root, 0, None, "") for root in reversed(roots)]
    y = 0.0
    while stack:
        tree, x, foot, label = stack.pop()
        y += 8 if y and not foot else 0
        lines = [canvas.cut(line, _LENGTH) for line in tree.lines]
        canvas.box((x, y), lines, tree.style)
        height = box_size(lines)[1]
        if foot:
            canvas.arrow([foot, (foot[0], y + height / 2), (x, y + height / 2)])
        if foot and label:
            canvas.text(((foot[0] + x) / 2 - 2, y + height / 2 - 11), label, PLAIN.ink)
        labels = {c: canvas.cut(f"d_{c.letter}", 14) if c.letter else "" for c in reversed(tree.children)}
        inner = x + 44 + width(*labels.values())
        stack += [(child, inner, (x + 16, y + height), text) for child, text in labels.items()]
        y += height + 12
