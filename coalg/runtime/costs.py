"""Budgets of work, and shares of it, with their reasons.

The unit is about a microsecond. None of these changes a verdict: they only decide who runs first,
and when a method that need not end gives up.
"""

# Plain division settles most small claims within this, and gives the plainest proof.
HEAD_START = 2000

# The shares of the strategies, where plain division has 1. Completion seldom wins where lemmas do not,
# and lemmas settle nearly every large claim.
COMPLETION_SHARE = 0.5
SEARCH_SHARE = 1
LEMMA_SHARE = 6

# Over one letter, terms stay cheap as the generators grow in number, and guessing does not. The search
# gets one share for each so many generators, up to that of the lemmas.
GENERATORS_PER_SEARCH = 6

# Ideals suffer from many generators, and linear algebra from high degrees. So for affine automata, linear
# algebra gets as much as the ideals together for each so many generators.
GENERATORS_PER_SHARE = 20

# Sparse elimination wins only on small or word-like automata, and then at once.
DENSE_SHARE = 8

# From so many states on, the closure is first sampled modulo a prime.
SAMPLED_STATES = 100

# Within the lemma strategy: the next guess, the latest attempt at a proof, and the attempt before it.
GUESS_SHARE, ATTEMPT_SHARE, OLD_ATTEMPT_SHARE = 1, 2, 0.25

# After so many degrees without a new lemma, guessing keeps only this share.
BARREN_DEGREES, BARREN_SHARE = 2, 0.4

# Within an attempt, where dividing by the lemmas as they are has 1: completing them as needed.
GRADUAL_SHARE = 3

# A word that was found modulo a prime is looked for again exactly, for at most this long.
CONFIRMATION = 3e6

# Between two looks at the conditions on parameters that the loop has met so far.
CONDITIONS_PAUSE = 3000

# For showing that one identity follows from the others. It only makes an answer shorter.
TIDYING = 2e5

# A null space of more monomials than this is split by a grading, if there is one. Below it, the lemmas
# that are not homogeneous are cheap to find, and they make the grading coarser.
GRADED_WIDTH = 150

# Lemmas that are not homogeneous are never needed, but may be simpler. Looking for all gets the first
# share. Once that has found more of them, looking for the homogeneous ones gets the second.
UNGRADED_SHARE, BEHIND_SHARE = 0.7, 0.1

# If that lead has brought no proof when its work has grown by this factor, the two change places.
LEAD_LASTS = 5

# Once a guess has failed: guessing without the generators that form chains.
CORE_SHARE = 2

# A null space wider than this is first found modulo a short prime, where elimination takes half the time.
SCOUTED_WIDTH, SHORT_PRIME_BITS = 600, 28

# Induction before the holonomic theory has its turn, and after it. Beside it, terms are compared.
BRIEF_INDUCTION, INDUCTION, COMPARISON_SHARE = 4e5, 6e6, 0.3

# For meeting a division by zero among the first terms, where a divisor is not known never to vanish.
POLES = 5e4

# For a search for a counterexample where no method is complete, as it may never end.
SEARCH = 2e6

# For looking at the first terms of a series, where only an early refusal depends on it.
SECOND_OPINION = 5e4

# For one round of the audit of a proved claim. It guards against our own faults, so it must cost little.
AUDIT_ROUND = 2e4

# One output, derivative or term of a lazy series, without its arithmetic.
LAZY_STEP = 8

# For the loop on ordinary power series with exp and log. It always ends, but a recurrence may be shorter.
EXPONENTIAL_LOOP = 2e7

# For a law: all attempts at a proof, and those for particular series before the complete theories.
LAW, BRIEF_LAW = 4e6, 1e5

# Of that: one relation, one guessed lemma, one membership in an ideal, and one test of a conjecture.
LAW_ATTEMPT, LAW_LEMMA, LAW_IDEAL, LAW_TEST = 2e5, 3e5, 4e4, 2e4

# Beside that: a first look for a counterexample, showing that it is shortest, and geometric streams.
LAW_GLANCE, LAW_CONFIRMATION, LAW_GEOMETRIC = 2e4, 5e5, 3e6

SHORTENING = 4e4  # For dropping generators from a finished proof: too little to notice, enough for a page.

# For unfolding the atoms of a statement that no definition names. There may be infinitely many.
UNFOLDING = 5e5

# For a look at the first words, which refutes most false claims before their statement is built.
FIRST_WORDS = 1000

# A proof of the user's own terms needs no oracle, so it has a lead over one of their presentation, and then a
# larger share.
STATED_LEAD, PRESENTED_SHARE = 1e5, 0.3

# The loop gets this before orbits are followed, as its proof is an ideal that a reader can follow.
BEFORE_ORBITS = 20_000

# Rewriting one atom of a formula, without its arithmetic.
REWRITING = 400

# Moving a small polynomial into the ring of a domain's equations, and back.
REDUCTION = 150

# For the loop's proof of a guessed recurrence, or for the resultants of one automaton.
PROOF_OF_A_GUESS = 2e7

# For expanding the derivations that samples follow, at the least effort. Each step of effort raises it.
DERIVATIONS = 30_000

# For listing the states of a lazy series that may be rational. If it is not, they never end.
RECOGNITION = 2e6

# For listing the products of atoms in a claim about digits. Beyond it, an ideal is the smaller description.
DIGITS_LINEAR = 3e6

# For the loop on that ideal, which always ends, but may take longer than anyone waits.
DIGITS_IDEAL = 3e7

# For following one chain of cons. An endless one is not a definition by digits.
UNROLLING = 20_000
