"""The C library, and its failures as exceptions."""

import ctypes
from collections.abc import Callable
from ctypes import c_char_p, c_int, c_int64, c_size_t, c_void_p
from itertools import count, takewhile
from pathlib import Path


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


WARNING_FUNCTION = ctypes.CFUNCTYPE(None, c_void_p, c_int, c_char_p)


class _Failure(ctypes.Structure):
    _fields_ = [("status", c_int), ("message", ctypes.c_char * 1024)]


# The result, then the arguments. A status is an int, and its function ends on a _Failure.
_SIGNATURES: dict[str, list[type | None]] = {
    "binding_open": [c_int, c_char_p, c_char_p, c_int, c_void_p, c_void_p, c_void_p],
    "binding_close": [None, c_void_p],
    "binding_nodes": [c_int, c_void_p, c_int, c_void_p],
    "binding_set_axis": [None, c_void_p, c_int, c_int, c_void_p],
    "binding_set_array": [None, c_void_p, c_int, c_void_p],
    "binding_start": [c_int, c_void_p, c_int, c_int, c_int, c_char_p, WARNING_FUNCTION, c_void_p],
    "binding_solver": [c_void_p, c_void_p],
    "binding_advance": [c_int, c_void_p, c_int64, c_void_p],
    "binding_column": [c_char_p, c_int],
    "binding_diagnose": [c_int, c_void_p, c_void_p, c_void_p],
    "binding_step": [c_int64, c_void_p],
    "binding_body": [c_char_p, c_void_p, c_int],
    "binding_describe": [None, c_void_p, c_char_p, c_size_t],
    "icosa_solver_positions": [None, c_void_p, c_int, c_int, c_void_p],
    "icosa_solver_fields": [c_int, c_void_p, c_int, c_void_p, c_int, c_void_p, c_void_p],
    "icosa_solver_probe": [c_int, c_void_p, c_int, c_void_p, c_void_p, c_void_p],
    "icosa_solver_loads": [c_int, c_void_p, c_int, c_void_p, c_void_p],
    "icosa_quantity_name": [c_char_p, c_int],
    "icosa_warning_name": [c_char_p, c_int],
    "icosa_backend_name": [c_char_p, c_int],
    "icosa_precision_name": [c_char_p, c_int],
    "icosa_version": [c_char_p],
}

try:
    library = ctypes.CDLL(str(Path(__file__).with_name("libicosa_binding.so")))
except OSError as failure:
    raise ImportError(f"icosa lacks a system library: {failure}") from None
for _name, (_result, *_arguments) in _SIGNATURES.items():
    library_function = getattr(library, _name)
    library_function.restype, library_function.argtypes = _result, _arguments


def call(function: Callable[..., int], *arguments: object) -> None:
    failure = _Failure()
    if status := function(*arguments, ctypes.byref(failure)):
        raise (SystemFailure, BadInput, Diverged)[status - 1](
            failure.message.decode(errors="replace")
        )


def texts(function: Callable[..., bytes], *arguments: object) -> list[str]:
    """What a function gives for 0, 1, ... until it gives NULL."""
    found = takewhile(bool, (function(*arguments, index) for index in count()))
    return [text.decode(errors="replace") for text in found]


def index_of(word: str, choices: list[str], what: str) -> int:
    if word not in choices:
        raise BadInput(f"there is no {what} {word!r}; choose from {', '.join(choices)}")
    return choices.index(word)


version: str = library.icosa_version().decode()
COLUMNS = texts(library.binding_column)
QUANTITIES = texts(library.icosa_quantity_name)
BACKENDS = texts(library.icosa_backend_name)
PRECISIONS = texts(library.icosa_precision_name)
