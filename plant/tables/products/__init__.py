"""The table of products, and the figures that other tables give for them."""
