"""Formulas for the terms of sequences: division, sums, products, binomials and exponentials.

A formula is a polynomial in parameters, indices and atoms. `core`, `functions`, `folds` and `terms` define
its value at an index. Everything else here is a way to reason about that value, and is tested against it.
"""
