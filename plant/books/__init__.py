"""The model of an order book on parallel lines, in plain NumPy."""
