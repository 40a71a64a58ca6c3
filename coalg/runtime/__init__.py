"""Time, memory, costs and progress, apart from the mathematics."""
