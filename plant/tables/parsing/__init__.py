"""These modules tell what the cells of any table mean, as numbers, units, dates, headers and labels."""
