"""What every stage shares: the table, its problems, wording, progress and safe files."""
