"""What all calls share: the matrix and options going in, and the status coming out."""
from __future__ import annotations

import ctypes
import math
import os
import sys
import warnings
from types import FrameType
from typing import Any, Optional

from . import _arrays, _options
from ._call import Call
from ._errors import ConvergenceWarning, DomainError
from ._native import CDetails, CResult, Handle, Progress
from ._operators import Stored, operand

STATUSES = ("converged", "rounding_limit", "probe_limit", "step_limit")

_ADVICE = {
    "rounding_limit": "Rounding limits the accuracy. Raise tol, or set atol if the answer is nearly zero.",
    "probe_limit": "More probes are needed. Raise max_probes, or the tolerance.",
    "step_limit": "More steps are needed. Raise max_steps, or the tolerance.",
}


class Job:
    """One problem: its matrix and options as the library takes them, and the places for its answer."""

    def __init__(self, A: Any, general: bool, shift: float, given: dict[str, Any], allowed: frozenset[str]) -> None:
        self.call, self.result = Call(), CResult()
        self.details = CDetails(struct_size=ctypes.sizeof(CDetails))
        self.options = _options.to_c(given, allowed)
        self.options.details = ctypes.pointer(self.details)
        self.options.cancellation = self.call.cancellation._as_parameter_
        if given.get("progress") is not None:
            self.options.progress = self.call.on_caller(Progress, given["progress"])
        self.directions = given.get("directions")
        self.matrix = operand(A, general)
        self.handle = self.matrix.handle(self.call)
        operands = [self.matrix]
        if isinstance(given.get("preconditioner"), tuple):
            operands.append(operand(given["preconditioner"][0], general=False))
            self.options.keeps.append(root := operands[1].handle(self.call))
            self.options.inverse_root = root._as_parameter_
        if any(matrix.rounds_to_single for matrix in operands):
            if given.get("precision") == "double":
                raise ValueError("The operator's products are in single precision, so precision cannot be 'double'.")
            self.options.precision = _options.PRECISIONS.index("single")
        if (shift := _arrays.real(shift, "shift")) != 0:
            self.handle = Handle.create("operator", "operator_shifted", self.handle, shift, keeps=self.handle)

    def run(self, name: str, *arguments: Any) -> dict[str, Any]:
        """Calls the library on the matrix, and returns the fields of a `Result` other than its value."""
        status = STATUSES[self._status(name, *arguments)]
        if status != "converged" and self._has_target():
            warn(f"The tolerance was not reached: {self._errors()}. {_ADVICE[status]}")
        return {
            "error": self.result.error, "relative_error": self.result.relative_error,
            "converged": status == "converged", "status": status, "bounded": bool(self.details.bounded),
            "solver": _options.SOLVERS[self.details.solver], "steps": self.result.steps, "probes": self.result.probes,
        }

    def scalar(self, is_complex: bool, has_gradient: bool) -> dict[str, Any]:
        """The fields that a `ScalarResult` adds, other than its gradient."""
        result = self.result
        return {
            "value": complex(result.value, result.imaginary_value) if is_complex else result.value,
            "log_value": result.log_value,
            "gradient_relative_error": self.details.gradient_relative_error if has_gradient else None,
        }

    def _status(self, name: str, *arguments: Any) -> int:
        """Rounding to single precision scatters the zero eigenvalues of a matrix to both sides of zero."""
        try:
            return self.call.run(name, self.handle, *arguments)
        except DomainError:
            f, *others = arguments
            distance = self.matrix.spectrum_rounding if isinstance(self.matrix, Stored) else 0
            if distance == 0 or not (isinstance(f, Handle) and f.kind == "function"):
                raise
        rounded = Handle.create("function", "function_with_rounding", f, distance, keeps=f)
        return self.call.run(name, self.handle, rounded, *others)

    def _has_target(self) -> bool:
        """Someone who fixes the steps or the probes and names no tolerance has none to miss."""
        options = self.options
        is_named = options.tolerance or options.absolute_tolerance or 0 < options.gradient_tolerance < math.inf
        return bool(is_named or not (options.steps or options.probes))

    def _errors(self) -> str:
        text, gradient = f"the relative error is {self.result.relative_error:.2g}", self.details.gradient_relative_error
        return f"{text}, and that of the gradient is {gradient:.2g}" if gradient > 0 else text


def warn(message: str) -> None:
    """Issues the warning from the first line outside this package."""
    frame: Optional[FrameType] = sys._getframe()
    level, package = 1, os.path.dirname(__file__)
    while frame is not None and frame.f_code.co_filename.startswith(package + os.sep):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ConvergenceWarning, level)
