"""Laws for all series, and claims about operations: circular coinduction."""
