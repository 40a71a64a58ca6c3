"""Formulas for the terms of sequences: division, sums, products, binomials and exponentials.

A formula is a polynomial in parameters, indices and atoms. `core`, `functions`, `folds` and `terms` define
its value at an index. `existence`, `provisos` and `signs` say where it has one. `shifts`, `states` and
`streams` translate it for the theories. Each declines what it cannot represent.
"""
