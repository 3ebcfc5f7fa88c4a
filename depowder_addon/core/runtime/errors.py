"""Errors whose message is meant for the user: each names the cause and the cure."""


class DepowderError(Exception):
    """Something that the user can act on; it is shown without a traceback."""


class InputError(DepowderError):
    """A file, a setting or a cell is unusable as given."""


class PlanningError(DepowderError):
    """The input is sound, but there is no plan for it."""


class VerificationError(PlanningError):
    """A trajectory breaks a limit or comes too close to something."""
