"""This package gives lower bounds on the cost, and quick proofs that no sequence is feasible."""
