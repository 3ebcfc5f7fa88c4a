"""The `depowder` command: argument parsing and printing, nothing else."""

import argparse
import atexit
import gc
import io
import os
import pkgutil
import sys
from collections.abc import Sequence
from importlib import import_module

from ..core.runtime.errors import DepowderError, InputError
from ..core.runtime.launcher import ONE_BLAS_THREAD
from ..core.runtime.version import VERSION
from . import commands, interrupts

_FIRST = ("demo", "check", "plan", "batch")  # in the help; the rest follow by name


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="depowder",
        description="Plan and run robot programs that clean parts.",
        epilog="Exit codes: 0 done, 1 no plan or a failed run, 2 bad input or usage.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {VERSION}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    for name in sorted(names, key=lambda name: _FIRST.index(name) if name in _FIRST else len(_FIRST)):
        import_module(f".{name}", commands.__name__).add_parser(subparsers)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit codes: 0 done, 2 bad input or usage, 1 no plan or a failed run."""
    if arguments is None:
        _take_over_process()
    options = build_parser().parse_args(arguments)
    try:
        code = int(options.run(options) or 0)
        sys.stdout.flush()
    except DepowderError as error:
        print(f"depowder: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except MemoryError:
        print("depowder: Out of memory. Use a coarser mesh or a wider spot.", file=sys.stderr)
        return 1
    except BrokenPipeError:
        # The reader has gone, as `head` does. Python would complain again when it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except KeyboardInterrupt:
        print(interrupts.MESSAGE, file=sys.stderr)
        return interrupts.INTERRUPTED
    return code


def _take_over_process() -> None:
    """What only a program may do, not a function that another program calls."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a file's name may not fit the console's encoding
    os.environ.update(ONE_BLAS_THREAD | os.environ)
    # numba and scipy make a million objects that live to the end. Don't search them for garbage.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
