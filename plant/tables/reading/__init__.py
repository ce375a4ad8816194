"""The second step reads the cells as the layout says, and guesses nothing."""
