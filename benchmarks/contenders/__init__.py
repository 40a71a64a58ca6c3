"""The product and its peers, each doing the measured work in its own way and in a process of its own."""
