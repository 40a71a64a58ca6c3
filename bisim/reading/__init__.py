"""From what the user wrote to terms, and from terms to what they denote.

`elaborator` is the only code that resolves a name or looks into a parse tree. Each of `interpreter`,
`formulas` and `polynomials` is one translation of terms, and refuses what it cannot fully represent.
"""
