"""These parts may allow a tabu move. Each file's `aspires` is asked about the move in hand."""
