"""The values of the parameters for which a claim holds: an algebraic variety."""
