"""What the planner predicts for a call."""
from __future__ import annotations

import ctypes
import math
from ctypes import c_char, c_double, c_int32
from dataclasses import dataclass, field
from typing import Any, Callable, Optional

from . import _options
from ._directions import Directions
from ._forms import apply, form
from ._functions import FunctionLike, as_function
from ._job import Job
from ._traces import diagonal, logdet, trace

# In the order of ritz_question.
_CALLS: dict[Callable[..., Any], frozenset[str]] = {
    logdet: _options.LOGDET, trace: _options.TRACE, diagonal: _options.DIAGONAL,
    form: _options.KRYLOV, apply: _options.KRYLOV,
}


class _CExplanation(ctypes.Structure):
    _fields_ = [
        ("solver", c_int32), ("is_final", c_int32), ("lanczos_seconds", c_double), ("direct_seconds", c_double),
        ("direct_bytes", c_double), ("text", c_char * 1024),
    ]


@dataclass(frozen=True)
class Explanation:
    """The planner's predictions. Printing it gives a line for each method.

    Attributes
    ----------
    solver : str
        "lanczos" or "direct": the one that the call would start with.
    is_final : bool
        False if the call would turn to the direct solver, should its first steps or probes prove slow.
    lanczos_seconds, direct_seconds : float
        Times on two cores of a current processor, often within a factor of two or three. None if it is no candidate.
    direct_bytes : float
        The direct solver's memory, or None if that is not known.
    """

    solver: str
    is_final: bool
    lanczos_seconds: float
    direct_seconds: Optional[float]
    direct_bytes: Optional[float]
    _text: str = field(repr=False)

    def __str__(self) -> str:
        return self._text


def explain(
    call: Callable[..., Any], A: Any, f: Optional[FunctionLike] = None, *, gradient: bool = False, shift: float = 0,
    **options: Any,
) -> Explanation:
    """Say what is predicted for each method of a call, without running any.

    Parameters
    ----------
    call
        `ritz.logdet`, `ritz.trace`, `ritz.diagonal`, `ritz.form` or `ritz.apply`.
    A, f, gradient, shift, **options
        Its arguments, without any vectors.

    Examples
    --------
    >>> import ritz
    >>> ritz.explain(ritz.logdet, [[2, 1], [1, 2]], gradient=True).solver
    'direct'
    """
    if call not in _CALLS:
        raise TypeError("The first argument must be ritz.logdet, ritz.trace, ritz.diagonal, ritz.form or ritz.apply.")
    if (f is None) != (call is logdet):
        raise TypeError("Every call but ritz.logdet needs a function f.")
    job, found = Job(A, False, shift, options, _CALLS[call]), _CExplanation()
    function = None if f is None else as_function(f)._handle(job.call)
    job.options.keeps.append(Directions(job))
    job.call.run("explain", job.handle, list(_CALLS).index(call), function, int(gradient), job.options, found)
    seconds, memory = (None if math.isnan(x) else x for x in (found.direct_seconds, found.direct_bytes))
    solver, text = _options.SOLVERS[found.solver], found.text.decode()
    return Explanation(solver, bool(found.is_final), found.lanczos_seconds, seconds, memory, text)
