"""These are plain searches to compare with. They make the same moves as the tabu searches, and have no tabu list."""
