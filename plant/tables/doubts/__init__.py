"""The third step doubts whatever is filled and was not read, and what looks wrong in the plant as a whole."""
