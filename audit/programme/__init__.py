"""The choice under a budget, what it needs bought, and whether it worked."""
