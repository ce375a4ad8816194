"""The other searches start from the paper's greedy sequence."""
