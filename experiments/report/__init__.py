"""The report on a folder of studies, computed from their saved rows alone."""
