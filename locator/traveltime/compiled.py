"""Compiling kernels that call one another across files."""

import hashlib
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit
from numba.extending import is_jitted

Function = TypeVar("Function", bound=Callable[..., Any])

# Fast arithmetic, but NaN and infinity keep their meaning.
_FAST = {"nsz", "arcp", "contract", "reassoc"}


def kernel(function: Function) -> Function:
    """Compile a function, and keep its code on disk."""
    return _compile(function)


def inner(function: Function) -> Function:
    """As :func:`kernel`, for one that only kernels call and that makes no array. It counts no references."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)


def _source_of(function: Callable[..., Any]) -> str:
    return function.__qualname__ + Path(inspect.getfile(function)).read_text(encoding="utf-8")


def _compile(function: Function, **options: Any) -> Function:
    """Numba's cache watches a function's own file alone, so what it imports becomes part of its name."""
    imported = [
        repr(value) if isinstance(value, int | float) else _source_of(value.py_func)
        for _, value in sorted(function.__globals__.items())
        if isinstance(value, int | float) or (is_jitted(value) and value.__module__ != function.__module__)
    ]
    function.__qualname__ += "_" + hashlib.sha256("".join(imported).encode()).hexdigest()[:8]
    return cast(Function, njit(cache=True, fastmath=_FAST, error_model="numpy", **options)(function))
