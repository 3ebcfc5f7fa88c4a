"""How and where the part is held, and the cell that is built round it."""
