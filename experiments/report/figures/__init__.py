"""One plot to a file. Each takes plain numbers and returns a Matplotlib figure."""
