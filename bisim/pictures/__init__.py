"""Automata, proofs and conflicting recurrences, as SVG and DOT."""

from bisim.pictures.drawing import draw
from bisim.pictures.picture import Picture

__all__ = ["Picture", "draw"]
