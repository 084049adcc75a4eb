"""The Python that the website adds to the course's own, to run its demos in a browser."""
