"""Plants as single files, and what all readers and writers share."""
