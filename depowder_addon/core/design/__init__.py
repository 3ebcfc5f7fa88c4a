"""What a part's shape alone allows, whatever the cell."""
