"""Lean files, printed from the kernel's theorems."""

from bisim.lean.document import lean_of

__all__ = ["lean_of"]
