"""An *operator* proposes one move of an order. Each file here holds one, and all take the same arguments:

    propose(problem, tour, order, target, reach)

`target` is the slot that the order is aimed at, as targets.py chooses them. `reach` says how many slots to either side
the operator may look for short changeovers. It returns False if it has no move to propose, and never moves a fixed
order. Each file's `serves(problem)` tells whether the operator has any use on a book.
"""
