"""Enumeration, dynamic programming and the MILP give proven optima."""
