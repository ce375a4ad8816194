"""What a search works with while it runs: the context, the tracker and the threads."""
