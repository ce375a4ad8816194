"""What the cells of any table mean: numbers, units, headers and labels."""
