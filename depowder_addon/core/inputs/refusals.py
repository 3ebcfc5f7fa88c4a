"""A reader says what is wrong with a file. Here that gains the file's name and a cure."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..runtime.errors import InputError


class LimitError(InputError):
    """The file may well be sound, but it is too large."""


class UnsupportedError(InputError):
    """The file may well be sound, but it can't be used. The message ends in its own cure."""


@contextmanager
def explaining(label: str, cure: str = "Export or copy it again.") -> Iterator[None]:
    try:
        yield
    except UnsupportedError as error:
        raise InputError(f"Can't read {label}: {error}") from error
    except LimitError as error:
        raise InputError(f"Can't read {label}: {error} Simplify it, or split it up.") from error
    except InputError as error:
        raise InputError(f"Can't read {label}: {error} {cure}") from error
    except MemoryError:
        raise InputError(f"There is too little free memory to read {label}. Simplify it.") from None
