"""What is shown of a plan, and in which colours. Blender and the HTML report both draw from it."""
