"""A proof as a forest: what is to be shown and the lemmas are roots, and the ideal closes each leaf."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence

from attrs import define, field

from bisim.kernel.proof import ClosedIdeal, ClosedSpan, Cofactors, Coinduction
from bisim.pictures.canvas import BLUE, GREEN, OMITTED, ORANGE, PLAIN, Canvas, Point, Style, box_size
from bisim.pictures.dot import digraph
from bisim.pictures.graph import Box, Edge
from bisim.pictures.labels import COMPACT, Compact, width
from bisim.pictures.picture import Picture
from bisim.proofs.ideals import Generators, ring_lines, used_in
from bisim.proofs.oracles import trust_lines
from bisim.proofs.page import Page
from bisim.proofs.printed_proof import PrintedProof, kind_of, notation_lines
from coalg.display import SHOWN_LINES, Watched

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


class _Watching(Compact, Watched):
    """It records whether anything has been left out."""


def proof_picture(canvas: Canvas, proof: PrintedProof) -> Picture:
    """A tree if the proof is one closed ideal or span, and otherwise its lines."""
    parts = [(theorem, x) for theorem in proof.theorems for x in theorem.proof.lemmas]
    closed = [(theorem, x) for theorem, x in parts if isinstance(x, ClosedIdeal | ClosedSpan)]
    if len(closed) != 1 or any(kind_of(x) is Coinduction for _, x in parts):
        lines = list(proof.lines(None, COMPACT))
        dot = digraph("Proof", [Box(lines, PLAIN)], ())
        return canvas.picture("Proof", dot, canvas.first(lines, _BOXES, "lines"))
    ((theorem, lemma),), notation = closed, _Watching()
    page = Page(theorem.statement, notation, None if canvas.whole else SHOWN_LINES)
    generators = Generators(page, lemma)
    goals, lemmas = _forest(generators)
    canvas.abridged, page.limit = notation.abridged, None
    facts = [*ring_lines(page, generators), *(line.lstrip() for line in notation_lines(page))]
    trees = (tree for root in goals + lemmas for tree in (root, *_descendants(root)))
    numbers = {tree: k for k, tree in enumerate(trees)}
    edges = (((k, numbers[c]), Edge(f"d_{c.letter}", PLAIN)) for t, k in numbers.items() for c in t.children)
    title, trusts = "Proof by bisimulation up to ideal", list(trust_lines(proof.trusts, notation))
    dot = digraph(title, [Box(tree.lines, tree.style) for tree in numbers], edges, [*facts, *trusts], "TB")
    roots = [*_some(canvas, goals, "obligations"), *_some(canvas, lemmas, "lemmas")]
    if not canvas.whole:
        _prune(canvas, roots)
    _draw(canvas, roots)
    notes = ["All have the output 0, and the ideal closes each leaf."] if generators.labels else []
    return canvas.picture(title, dot, canvas.first(facts, 6, "definitions"), [*notes, *trusts])


def _forest(generators: Generators) -> tuple[list[_Tree], list[_Tree]]:
    """The trees of the goals, and those of the lemmas.

    A box introduces the first generator that it needs and that none before it has. Any other is a lemma.
    """
    lemma, letters = generators.lemma, generators.page.statement.alphabet.letters
    if isinstance(lemma, ClosedSpan):
        how = "✓ in a span that linear algebra shows closed" if generators.count else "✓ zero"
        return [_Tree([generators.goal(goal), how], GREEN) for goal in lemma.goals], []
    homes: dict[int, _Tree] = {}
    waiting, lemmas = deque[int](), list[_Tree]()

    def introduce(k: int, tree: _Tree) -> _Tree:
        homes[k] = tree
        waiting.append(k)
        return tree

    def box(subject: str, cofactors: Cofactors, letter: str = "") -> _Tree:
        line, used = generators.membership(subject, cofactors), used_in(cofactors)
        if not (new := [k for k in used if k not in homes]):
            return _Tree([line, "✓ in the ideal" if used else "✓ zero"], GREEN, letter)
        for k in new[1:]:
            lemmas.append(introduce(k, _Tree([generators.definition(k), "lemma"], ORANGE)))
        return introduce(new[0], _Tree([line, f"with {generators.definition(new[0])}"], BLUE, letter))

    goals = [box(generators.goal(goal), q) for goal, q in zip(lemma.goals, lemma.cofactors, strict=True)]
    while waiting:
        if (k := waiting.popleft()) < generators.count:
            row = zip(letters, lemma.derivatives[k], strict=True)
            homes[k].children = [box(generators.derivative(k, a), q, a) for a, q in row]
    return goals or [_Tree(["nothing to show"], GREEN)], lemmas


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
