"""What can be wrong inside a plan file. The reader turns these into messages that name the file."""


class Malformed(Exception):
    """Its text is a clause: "plan.part.matrix should have the shape 4 × 4"."""


class Unknown(Exception):
    """Its text names a key from a newer Depowder. To ignore one could change what the robot does."""
