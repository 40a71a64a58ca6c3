"""Printers of terms, statements and proofs. They only read what the kernel has checked."""
