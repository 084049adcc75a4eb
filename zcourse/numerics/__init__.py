"""How the helper computes: input checks, polynomials, roots, searches and the fast loop."""
