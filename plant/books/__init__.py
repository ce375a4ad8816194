"""These modules model an order book on parallel lines, in plain NumPy."""
