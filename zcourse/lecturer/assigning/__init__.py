"""From solution notebooks to a handout and its key."""
