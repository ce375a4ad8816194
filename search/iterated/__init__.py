"""`hybrid` has a form of its own for each kind of plant."""
