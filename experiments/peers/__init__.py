"""This package compares spinplan with other solvers, for `make peers`."""
