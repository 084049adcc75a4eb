"""The questions, one module a lesson. Their wording is in the notebooks of solutions/."""
