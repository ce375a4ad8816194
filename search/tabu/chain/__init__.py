"""These parts add moves to an iteration's first. `extend` weighs the moves that may follow the one just made."""
