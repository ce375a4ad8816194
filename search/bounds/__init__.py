"""Lower bounds on the cost, and quick proofs that no order is feasible."""
