"""The C library, and its failures as exceptions."""

import re
from collections.abc import Callable
from itertools import count, takewhile
from pathlib import Path
from typing import Any

import cffi
from numpy.typing import NDArray


class Error(Exception):
    """With the library's message."""


class SystemFailure(Error, RuntimeError):
    """Memory, the device or a file has failed."""


class BadInput(Error, ValueError):
    """The case or an argument is refused."""


class Diverged(Error, ArithmeticError):
    """The flow is no longer physical."""


class FlowWarning(UserWarning):
    """The result may be wrong. `code` names the kind of warning, such as "noise"."""

    code: str = ""


FOLDER = Path(__file__).parent
ffi: Any = cffi.FFI()
# Each header comes after those that it needs.
for header in ("status", "problem", "sets", "solver", "run", "case", "study"):
    ffi.cdef(re.sub(r"^#.*|ICOSA_API", "", (FOLDER / f"{header}.h").read_text(), flags=re.M))
try:
    library = ffi.dlopen(str(FOLDER / "libicosa.so"))
except OSError as failure:
    raise ImportError(f"icosa lacks a system library: {failure}") from None


def text(chars: Any) -> str:
    return bytes(ffi.string(chars)).decode(errors="replace")


def doubles(array: NDArray[Any] | None) -> Any:
    return ffi.NULL if array is None else ffi.cast("void *", ffi.from_buffer(array))


def call(function: Callable[..., int], *arguments: object) -> None:
    error = ffi.new("icosa_error *")
    if status := function(*arguments, error):
        raise (SystemFailure, BadInput, Diverged)[status - 1](text(error.message))


def names(function: Callable[[int], Any]) -> list[str]:
    """What a function gives for 0, 1, ... until it gives NULL."""
    return list(map(text, takewhile(bool, map(function, count()))))


def columns(struct: Any) -> dict[str, float]:
    """A struct's members by name. A vector becomes NAME_x, NAME_y and NAME_z."""
    found: dict[str, float] = {}
    for name, field in ffi.typeof(struct[0]).fields:
        value = getattr(struct, name)
        if field.type.kind == "array":
            found |= {f"{name}_{axis}": part for axis, part in zip("xyz", value, strict=True)}
        else:
            found[name] = value
    return found


def index_of(word: str, choices: list[str], what: str) -> int:
    if word not in choices:
        raise BadInput(f"there is no {what} {word!r}; choose from {', '.join(choices)}")
    return choices.index(word)


version = text(library.icosa_version())
QUANTITIES = names(library.icosa_quantity_name)
BACKENDS = names(library.icosa_backend_name)
PRECISIONS = names(library.icosa_precision_name)
