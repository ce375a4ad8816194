"""its-vds: iterated search with variable depth, in a form of its own for each kind of plant."""
