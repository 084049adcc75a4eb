"""The maintainer's scripts."""
