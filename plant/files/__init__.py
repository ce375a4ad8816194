"""These modules keep plants as single files, and hold what all readers and writers share."""
