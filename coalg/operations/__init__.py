"""Operations given by behavioural equations, their lazy series, and arbitrary series."""
