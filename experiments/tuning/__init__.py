"""This package finds good settings for a search."""
