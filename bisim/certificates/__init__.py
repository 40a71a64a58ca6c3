"""Proofs as files: a writer that uses the engine, and a checker that shares nothing with it."""
