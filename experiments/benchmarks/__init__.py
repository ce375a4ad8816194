"""Public benchmarks: their best known values, finding their files, and the studies that run on them."""
