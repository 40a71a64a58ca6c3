"""Guessing the identities of an automaton from samples. Nothing here proves anything."""
