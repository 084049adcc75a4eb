"""One folder a lesson, with its demos, questions and diagrams."""
