"""How fast each line makes each product, in all the forms that people keep it."""
