"""The default search, which picks one of the others."""
