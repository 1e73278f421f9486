"""Derivatives of a trace or a log determinant along given matrices."""
from __future__ import annotations

import ctypes
from typing import Any

import numpy as np

from ._job import Job
from ._operators import operand
from ._sums import addresses


class _CDirections(ctypes.Structure):
    _fields_ = [
        ("count", ctypes.c_int32), ("operators", ctypes.POINTER(ctypes.c_void_p)), ("derivatives", ctypes.c_void_p),
        ("errors", ctypes.c_void_p),
    ]


class Directions:
    """Asks a job for the derivatives, and holds all that the library uses for them while it runs."""

    def __init__(self, job: Job) -> None:
        self._is_asked = job.directions is not None
        self._handles = [operand(matrix, job.matrix.general).handle(job.call) for matrix in job.directions or ()]
        count = len(self._handles)
        self._derivatives, self._errors = np.empty(count, np.complex128), np.empty(count)
        if count > 0:
            self._fields = _CDirections(
                count, addresses(self._handles), self._derivatives.ctypes.data, self._errors.ctypes.data)
            job.options.directions = ctypes.addressof(self._fields)
            job.options.keeps.append(self)

    def fields(self, is_complex: bool) -> dict[str, Any]:
        """Those of a `TraceResult`."""
        if not self._is_asked:
            return {"derivatives": None, "derivative_errors": None}
        derivatives = self._derivatives if is_complex else self._derivatives.real.copy()
        return {"derivatives": derivatives, "derivative_errors": self._errors}
