"""Plans that were made before: reading them, and revising them for today's orders."""
