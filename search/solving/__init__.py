"""A whole solve leads from a plant and its settings to a result, and decides what that may claim."""
