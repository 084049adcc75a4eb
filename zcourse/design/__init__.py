"""Controllers and the methods that design them."""
