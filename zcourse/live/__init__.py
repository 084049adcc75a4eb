"""The live figure behind every slider, its controls, and the presenter."""
