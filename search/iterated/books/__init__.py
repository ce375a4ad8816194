"""On an order book, `hybrid` is simulated annealing with a population. loop.py is the place to begin reading."""
