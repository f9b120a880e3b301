"""Whether this machine can do the work. It loads little, so that it runs where the rest does not."""
