"""Plants may be kept as tables, in an .xlsx workbook or a folder of CSV files."""
