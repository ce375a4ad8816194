"""These parts use what the search has learnt over many iterations, by a `penalty` on moves or by a restart."""
