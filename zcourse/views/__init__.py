"""Plots, block diagrams, typeset maths and the live figure behind every slider."""
