"""Results as files that people use: workbook, CSV, JSON and charts."""
