"""The algorithms, their settings and stopping rules, and the result."""
