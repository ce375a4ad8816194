"""This package leads from names, options and settings files to the search that is to run."""
