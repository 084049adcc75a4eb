"""Still figures, typeset maths, and the kit that block diagrams are drawn with."""
