"""From the user's objects to core types."""
