"""The table of tests to verdicts, losses, measures and ranks."""
