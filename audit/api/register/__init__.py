"""A bureau's register: what it holds, what follows from that today, and what can be done to it."""
