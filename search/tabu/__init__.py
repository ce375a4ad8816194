"""The paper's searches are tabu search: plain, with ejection chains, or with filter-and-fan."""
