"""This package holds the best known values of public benchmarks, finds their files, and runs studies on them."""
