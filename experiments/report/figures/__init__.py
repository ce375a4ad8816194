"""Each plot takes plain numbers, and gives a Matplotlib figure."""
