"""Deciding whether some polynomials all denote the zero series."""
