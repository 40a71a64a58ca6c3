"""What can be claimed of series, and the verdicts on it."""
