"""While it runs, a search works with the context, the tracker and the threads."""
