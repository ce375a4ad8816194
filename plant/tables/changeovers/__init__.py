"""Changeover tables, as matrices or as lists."""
