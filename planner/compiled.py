"""Compilation of inner loops. numba is slow to load, so import this only where a loop needs it."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compile a function on first use, and keep the machine code on disk where there is a writable folder."""
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:  # Neither the install nor the home folder is writable.
        return cast(Function, numba.njit(nogil=True, error_model="numpy")(function))


def inlined(function: Function) -> Function:
    """Compile a small function that only compiled code calls, and that makes no array.

    It counts no references to its arguments, which for a record of many arrays would cost more than its work.
    """
    options = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(Function, numba.njit(error_model="numpy", **options)(function))


def compiled_callee(function: Function) -> Function:
    """Compile a function only as part of its compiled callers. A call from Python runs it as plain Python.

    That spares the code to convert its arguments from Python, which can take longer to compile than the function.
    """
    return cast(Function, register_jitable(error_model="numpy", no_cfunc_wrapper=True)(function))


def written_out(function: Function) -> Function:
    """Compile a function by writing it out where it is called.

    Each function is optimised again with all that it calls. For one with a single caller, this spares a round of that.
    """
    return cast(Function, numba.njit(error_model="numpy", inline="always")(function))
