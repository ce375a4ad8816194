"""These modules turn workbooks, CSV files and data frames into grids of cells."""
