"""Ways to put a proof together, for all theories. Nothing here is trusted: the kernel checks the result."""
