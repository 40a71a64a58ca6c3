"""Proofs for the Lean proof assistant."""
