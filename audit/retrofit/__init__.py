"""What could be done to each set, and what that would save and cost."""
