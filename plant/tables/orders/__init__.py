"""Tables of orders, as planners keep them and ERP systems export them."""
