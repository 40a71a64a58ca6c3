"""Where the incomplete methods of this theory give up."""

# Guessing for an automaton uses at most so many terms. Failing then takes about half a second.
MAX_TERMS = 192

# Exact terms of a lazy stream cost far more than terms modulo a prime, and more again with parameters.
MAX_EXACT_TERMS, MAX_SYMBOLIC_TERMS = 96, 36

# Lowering the order of a recurrence is worth this many terms at most.
MAX_TERMS_TO_LOWER = 400

# A guess has numbers of up to some 500 digits, and so many monomials in the parameters.
MAX_PRIMES, MAX_PARAMETER_MONOMIALS = 60, 250

# Terms are compared beside closure, so that a hard proof never hides an early difference.
EARLY_TERMS, LATER_TERMS, COMPARISON_SHARE = 8, 300, 0.2

# A longer shift is applied to the recurrence, and not step by step to its symbols.
LONG_SHIFT = 40
