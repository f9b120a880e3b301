"""Reports, as HTML."""
