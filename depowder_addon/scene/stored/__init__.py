"""What a .blend keeps, and quick questions about it."""
