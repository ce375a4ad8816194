"""Proven optima: enumeration, dynamic programming and the MILP."""
