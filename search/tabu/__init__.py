"""Every tabu search is one loop with a slot for each part. loop.py is the place to begin reading."""
