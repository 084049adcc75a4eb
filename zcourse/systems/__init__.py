"""Processes, polynomials in z^-1, discretisation, stability and the simulator."""
