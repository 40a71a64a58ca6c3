"""Whether a rule is bilinear, associative and commutative: proved for all series, or refuted on some."""
