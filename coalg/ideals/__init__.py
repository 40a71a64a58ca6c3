"""Polynomial ideals that grow by one generator at a time."""
