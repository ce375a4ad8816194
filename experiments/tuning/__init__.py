"""Finding good settings for a search."""
