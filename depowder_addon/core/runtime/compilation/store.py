"""Compiled kernels on disk, one file for each kernel and signature: the user's, and those that a zip ships.

This takes the place of numba's cache, whose files are tied to a path, a module's name and one processor,
and whose index two processes can spoil.
"""

import hashlib
import io
import json
import pickle
import secrets
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from llvmlite import binding as llvm
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys

from ..user_cache import cache_folder
from . import PACKAGE
from .claims import claim
from .fingerprint import fingerprint
from .signatures import describe

SHIPPED = Path(__file__).with_name("shipped")
# What Blender itself needs. Windows can't have an empty variable, and SSE2 adds nothing.
PORTABLE = {"NUMBA_CPU_NAME": "x86-64-v2", "NUMBA_CPU_FEATURES": "+sse2"}
_PORTABLE_FEATURES = {"+sse4.2", "+ssse3", "+popcnt", "+cx16"}
_FORMAT = 2  # raise it with any change to what is stored, or to how it is compiled
_PATIENCE = 120.0  # seconds to wait for another process, which may have been suspended


class KernelStore(NullCache):
    """One kernel's files, behind the interface that numba's dispatcher expects of its cache."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher

    def load_overload(self, arguments: tuple[Any, ...], context: Any) -> Any:
        for path in self._places(arguments):
            # Whatever is wrong with a file, the cure is to compile.
            with suppress(Exception):
                return _load(path, context)
        return None

    def save_overload(self, arguments: tuple[Any, ...], result: Any) -> None:
        if result.library.has_dynamic_globals:  # addresses, which hold for this process only
            return
        content, owner = _dump(result)
        path = _folder() / self._file_name(arguments, self._processor, owner)
        scratch = path.with_suffix(f".{secrets.token_hex(4)}")
        try:
            scratch.write_bytes(content)
            scratch.replace(path)
        except OSError:
            with suppress(OSError):
                scratch.unlink()

    def holds(self, arguments: tuple[Any, ...]) -> bool:
        return any(path.exists() for path in self._places(arguments))

    @contextmanager
    def claimed(self, arguments: tuple[Any, ...], patience: float = _PATIENCE) -> Iterator[bool]:
        """Whether no other process is compiling this, after waiting for one that is."""
        path = (_folder() / self._file_name(arguments, self._processor, "")).with_suffix(".claim")
        if (held := claim(path, patience)) is None:
            yield False
            return
        try:
            yield True
        finally:
            held.close()
            with suppress(OSError):
                path.unlink()

    def _places(self, arguments: tuple[Any, ...]) -> Iterator[Path]:
        folders = [(_folder(), self._processor)]
        if set(self._processor[1].split(",")) >= _PORTABLE_FEATURES:
            folders.append((SHIPPED, tuple(PORTABLE.values())))
        for folder, processor in folders:
            for owner in "", PACKAGE:
                yield folder / self._file_name(arguments, processor, owner)

    def _file_name(self, arguments: tuple[Any, ...], processor: tuple[str, ...], owner: str) -> str:
        facts = [self._origin, [describe(kind) for kind in arguments], processor, owner]
        digest = hashlib.sha256(json.dumps(facts).encode()).hexdigest()
        return f"{self._dispatcher.__name__}-{digest[:20]}.kernel"

    @cached_property
    def _processor(self) -> tuple[str, ...]:
        return self._dispatcher.targetctx.codegen().magic_tuple()[1:]

    @cached_property
    def _origin(self) -> list[Any]:
        versions = [numba.__version__, llvmlite.__version__, np.__version__[0], sys.version_info[:2]]
        options = [str(numba.config.OPT), numba.config.BOUNDSCHECK, numba.config.USING_SVML]
        return [_FORMAT, llvm.get_process_triple(), versions, options, fingerprint(self._dispatcher)]


def attach_store(dispatcher: Any) -> None:
    """Keep this kernel on disk, and let only one process at a time compile it."""
    dispatcher._cache = store = KernelStore(dispatcher)
    compile_alone: Callable[[Any], Any] = dispatcher.compile

    @global_compiler_lock  # first, or two of our own threads could wait for each other
    def compile_once(signature: Any) -> Any:
        if signature in dispatcher.overloads or store.holds(signature):
            return compile_alone(signature)
        with store.claimed(signature):
            return compile_alone(signature)

    dispatcher.compile = compile_once


def compile_if_unclaimed(dispatcher: Any, arguments: tuple[Any, ...]) -> None:
    """Fill the store, unless another process has done so or is at it."""
    if not dispatcher._cache.holds(arguments):
        with dispatcher._cache.claimed(arguments, patience=0.0) as free:
            if free:
                type(dispatcher).compile(dispatcher, arguments)


@cache
def _folder() -> Path:
    return cache_folder("kernels")


def _dump(result: Any) -> tuple[bytes, str]:
    """The file, and the package's name if it serves under no other."""
    library = result.library
    # Each environment costs an import when it is loaded, and few are ever used.
    listing = library.get_llvm_str()
    (name, kind, (machine_code, bitcode)), *middle, _, initialisers, environments = result._reduce()
    used = tuple(item for item in environments if listing.count(item.env_name) > 1)
    # numba reads all the bitcode only to learn the entry point's name, so it is given that alone.
    outline = llvm.parse_assembly(f'@"{result.fndesc.llvm_cpython_wrapper_name}" = global i8 0').as_bitcode()
    state = (name, kind, (machine_code, outline)), *middle, "", initialisers, used
    imports = [item.name for item in library._final_module.functions if item.is_declaration]
    stream = io.BytesIO()
    _Writer(stream).dump(([name for name in imports if not name.startswith("llvm.")], state, bitcode))
    # A kernel that returns a named tuple has the class's full name in its machine code.
    return zlib.compress(stream.getvalue()), PACKAGE if f"{PACKAGE}.".encode() in machine_code else ""


def _load(path: Path, context: Any) -> Any:
    imports, state, bitcode = _Reader(io.BytesIO(zlib.decompress(path.read_bytes()))).load()
    rtsys.initialize(context)
    # Loading numba's compiler takes longer than loading every kernel. But it defines a few symbols,
    # and sets up the random generators.
    if any("random" in name or "rnd" in name or not llvm.address_of_symbol(name) for name in imports):
        context.refresh()
    result = CompileResult._rebuild(context, *state)
    result.library._get_module_for_linking = cache(lambda: llvm.parse_bitcode(bitcode))
    return result


class _Writer(numba.core.serialize.NumbaPickler):
    def persistent_id(self, value: object) -> bytes | None:
        ours = isinstance(value, str) and value.startswith(f"{PACKAGE}.")
        return str(value).removeprefix(PACKAGE).encode() if ours else None


class _Reader(pickle.Unpickler):
    def persistent_load(self, module: bytes) -> str:
        return PACKAGE + module.decode()
