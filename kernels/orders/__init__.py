"""The model of an order book on parallel lines: its arrays, cost, deltas and scans.

A schedule is one sequence of all orders, in which a marker opens each line (see plant/books/book.py). So a
move between lines is an insert, a swap or a block move like any other.
"""
