"""The tabu searches try these kinds of move. Each file here is one, and is named after it.

A file has a function `scan(problem, tour, memory, tracker, position)`, which weighs the moves of the product at
`position`. A user's own need no file here: see `declare_tabu`.
"""
