"""What a tool does to a surface: the jet and the pad."""
