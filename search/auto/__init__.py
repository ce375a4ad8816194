"""The default search picks one of the others."""
