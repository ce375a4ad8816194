"""Workbooks and CSV folders as grids of cells."""
