"""What needs the laws: automata with polynomial states, and the constructions that preserve them."""
