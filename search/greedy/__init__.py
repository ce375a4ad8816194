"""The paper's greedy order, from which the other searches start."""
