"""This package decides how functions are compiled and cached. Nothing here knows of plants."""
