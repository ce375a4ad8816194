"""This is the one engine for order books, which every search uses.

`step` times and costs one order. A *schedule* holds each line's orders with their times. A move is a *proposal*, which
joins segments of the present schedule anew. *Operators* make proposals, `price` tells what one would change in the
cost, and *filters* discard hopeless ones early.
"""
