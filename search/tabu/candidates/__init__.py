"""These parts say which moves are tried. `pick` gives products their turns, and `aim` says where they may go.

Without any, every product has one turn in an iteration, and may go anywhere.
"""
