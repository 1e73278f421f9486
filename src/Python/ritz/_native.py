"""The declarations of ritz.h, and the handles that the library gives out."""
from __future__ import annotations

import ctypes
import functools
import sys
import weakref
from ctypes import CFUNCTYPE, POINTER, c_char_p, c_double, c_int, c_int32, c_int64, c_size_t, c_void_p
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import exception_for

Array = NDArray[Any]

BlockProduct = ArrayFunction = CFUNCTYPE(c_int, c_void_p, c_int32, c_void_p, c_void_p)
BlockContraction = CFUNCTYPE(c_int, c_void_p, c_int32, c_void_p, c_void_p, c_void_p)
Progress = CFUNCTYPE(c_int, c_void_p, c_int32, c_int32, c_double)


class CResult(ctypes.Structure):
    _fields_ = [
        ("value", c_double), ("imaginary_value", c_double), ("log_value", c_double), ("error", c_double),
        ("relative_error", c_double), ("steps", c_int32), ("probes", c_int32),
    ]


class CDetails(ctypes.Structure):
    _fields_ = [
        ("struct_size", c_size_t), ("bounded", c_int32), ("solver", c_int32), ("gradient_relative_error", c_double),
    ]


class COptions(ctypes.Structure):
    _fields_ = [
        ("struct_size", c_size_t), ("tolerance", c_double), ("steps", c_int32), ("max_steps", c_int32),
        ("reorthogonalization", c_int32), ("basis", c_int32), ("precision", c_int32), ("threads", c_int32),
        ("memory_budget", c_int64), ("progress", Progress), ("progress_context", c_void_p), ("seed", c_int64),
        ("probes", c_int32), ("max_probes", c_int32), ("distribution", c_int32), ("deflation", c_int32),
        ("preconditioner", c_int32), ("vector_gradients", c_int32), ("absolute_tolerance", c_double),
        ("spectrum_lowest", c_double), ("spectrum_highest", c_double), ("details", POINTER(CDetails)),
        ("solver", c_int32), ("probing", c_int32), ("gradient_tolerance", c_double), ("cancellation", c_void_p),
        ("directions", c_void_p), ("inverse_root", c_void_p), ("preconditioner_logdet", c_double),
    ]

    def __init__(self) -> None:
        super().__init__(struct_size=ctypes.sizeof(COptions))
        # What a call reaches through bare addresses. It must live as long as the call's arguments do.
        self.keeps: list[Any] = []


@functools.lru_cache(maxsize=None)
def library() -> ctypes.CDLL:
    """Opens libritz. Its runtime only starts with the first real call, so a process may still fork after this."""
    path = Path(__file__).with_name("lib") / ("libritz.dylib" if sys.platform == "darwin" else "libritz.so")
    opened = ctypes.CDLL(str(path))
    opened.ritz_last_error.restype = opened.ritz_version.restype = c_char_p
    return opened


def _argument(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return c_void_p(value.ctypes.data)
    if isinstance(value, ctypes.Structure):
        return ctypes.byref(value)
    return c_double(value) if isinstance(value, float) else value


def invoke(name: str, *arguments: Any) -> int:
    """Calls ritz_NAME and returns its status, or raises its failure.

    Arrays and structures go by address, and an array must be contiguous and of the type that C expects.
    """
    status: int = getattr(library(), f"ritz_{name}")(*map(_argument, arguments))
    if status < 0:
        raise exception_for(status, library().ritz_last_error().decode())
    return status


class Handle:
    """An operator or another object in the library, which is freed along with this object."""

    def __init__(self, kind: str, *keeps: Any) -> None:
        """`keeps` are the callbacks that the library may call through this handle, or handles that keep them."""
        self.kind, self._as_parameter_, self._keeps = kind, c_void_p(), keeps
        self.out = ctypes.byref(self._as_parameter_)
        weakref.finalize(self, getattr(library(), f"ritz_{kind}_free"), self._as_parameter_).atexit = False

    @classmethod
    def create(cls, kind: str, export: str, *arguments: Any, keeps: Any = None) -> Handle:
        handle = cls(kind, keeps)
        invoke(export, *arguments, handle.out)
        return handle

    def __deepcopy__(self, memo: Any) -> Handle:
        return self

    def __reduce__(self) -> Any:
        raise TypeError("A Sensitivity, a Cholesky or a MatrixFile lives in this process, so it cannot be pickled.")
