"""These modules lay a plant out as tables."""
