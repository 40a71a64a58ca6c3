"""Theorems as JSON. `bisim.language.verification` checks them, since it needs the reader of problem files."""
