"""These modules read plans that were made before, and revise them for today's orders."""
