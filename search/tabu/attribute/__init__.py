"""These parts say what becomes tabu. Each file's `describe` names the attributes that a move ends and brings about."""
