"""The comparison with other solvers: `make peers`."""
