"""From a class's submissions to marks, feedback and a filled-in gradebook."""
