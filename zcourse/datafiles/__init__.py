"""Reading what people have on disk: tables, and the step tests in them."""
