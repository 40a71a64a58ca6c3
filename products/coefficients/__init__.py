"""Fast ways to coefficients. Each is held to the definition by a property test."""
