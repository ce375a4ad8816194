"""The report on a folder of studies is computed from their saved rows alone."""
