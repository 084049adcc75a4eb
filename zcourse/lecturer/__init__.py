"""The lecturer's machinery: assigning, running submissions, marking and gradebooks."""
