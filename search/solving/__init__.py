"""A whole solve: from a plant and its settings to a result, and what that may claim."""
