"""The sections of the report. Each has `names()`, its problems, and `run(bench)`, its table and targets."""
