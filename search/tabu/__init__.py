"""The paper's searches: tabu search, plain, with ejection chains, or with filter-and-fan."""
