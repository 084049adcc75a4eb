"""Controllers as C headers and Arduino sketches."""
