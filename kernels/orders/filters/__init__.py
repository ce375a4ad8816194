"""A *filter* gives a *floor*, which is a quick lower bound on what a move costs, so that hopeless moves are discarded.

No filter ever accepts a move or gives its price, so every search is still right without them. shortcuts.py names the
features for which each is valid.
"""
