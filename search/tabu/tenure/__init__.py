"""These parts say for how many iterations an attribute stays tabu. `tenure` is asked before an iteration's moves."""
