"""Operations given by behavioural equations, the terms that those are written in, and arbitrary series."""
