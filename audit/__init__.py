"""Energy audits of motor-pumped wells and pump stations."""
