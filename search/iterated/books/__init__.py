"""its-vds for order books."""
