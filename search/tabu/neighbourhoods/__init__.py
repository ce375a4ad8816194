"""These are the kinds of move. Each file's `scan` weighs the moves of the product at one position."""
