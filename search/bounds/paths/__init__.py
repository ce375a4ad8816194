"""Where a cost depends on position or time, a Lagrangian relaxation to the shortest path over a grid bounds it.

A path climbs through *levels*, of stock or of time. It may leave products out or repeat them, and each product
has a price that makes that a bad bargain (Tanaka and Araki, "An exact algorithm for the single-machine total weighted
tardiness problem with sequence-dependent setup times", 2013). Each product also remembers a few others, and a path
may not return to one while it is remembered (the ng-paths of Baldacci, Mingozzi and Roberti, 2011).
"""
