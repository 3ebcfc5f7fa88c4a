"""What happens when the user edits the scene or a property."""
