"""From names, options and settings files to the search that is to run."""
