"""Forms u* f(A) v, vectors f(A) v, and their derivatives."""
from __future__ import annotations

import math
import sys
from typing import Any, Optional

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _options
from ._functions import FunctionLike, as_function
from ._job import Job
from ._native import Handle, invoke
from ._operators import Stored, operand
from ._results import FormResult, Result, Sensitivity


def form(
    A: Any,
    f: FunctionLike,
    u: ArrayLike,
    v: Optional[ArrayLike] = None,
    *,
    gradient: bool = False,
    vector_gradients: bool = False,
    relative: bool = False,
    shift: float = 0,
    general: bool = False,
    **options: Any,
) -> FormResult:
    """Compute the form ``u.conj() @ f(A) @ v``.

    Parameters
    ----------
    A : sparse matrix, array_like, LinearOperator, SparseMatrix or CallbackOperator
        A square matrix. It is never changed.
    f : str or Function
        The function, such as "log" or ``Function.exp(-2)``.
    u, v : array_like
        Vectors. Without `v`, it is `u`.
    gradient : bool, optional
        Whether to compute the gradient with respect to `A` too.
    vector_gradients : bool, optional
        Whether to compute the gradients with respect to `A`, `u` and `v`.
    relative : bool, optional
        Whether to divide all gradients by the absolute value of the form. They then do not overflow when it does.
    shift : float, optional
        Uses ``A + shift * I``.
    general : bool, optional
        Whether `A` need not be Hermitian.
    **options
        See ``help(ritz)``. The default `tol` is 1e-10, and it applies to the gradient too.

    Returns
    -------
    FormResult

    Examples
    --------
    >>> import ritz
    >>> round(ritz.form([[2, 1], [1, 1]], "inv", [0, 1]).value, 6)
    2.0
    """
    job, function = Job(A, general, shift, options, _options.KRYLOV), as_function(f)
    matrix, gradient = job.matrix, gradient or vector_gradients
    complex_vectors = bool(np.iscomplexobj(u) or (v is not None and np.iscomplexobj(v)))
    left = _arrays.vector(u, "u", matrix.size, complex_vectors)
    right = None if v is None else _arrays.vector(v, "v", matrix.size, complex_vectors)
    complex_data = complex_vectors or matrix.is_complex
    is_complex = function._is_complex or (complex_data and (v is not None or matrix.general))

    job.options.vector_gradients = bool(vector_gradients)
    function_handle = function._handle(job.call)
    handle = Handle("sensitivity", job.handle, function_handle) if gradient else None
    fields = job.run("form", function_handle, int(complex_vectors), left, right, job.options, job.result,
                     handle and handle.out)
    if handle and relative:
        if not math.isfinite(job.result.log_value):
            raise ZeroDivisionError("The form is zero, so no gradient is relative to it.")
        invoke("sensitivity_rescale", handle, -job.result.log_value)
    if vector_gradients:
        either = complex_data or is_complex
        fields["by_u"], fields["by_v"] = (np.empty(left.shape, _arrays.number_type(either)) for _ in range(2))
        invoke("sensitivity_vectors", handle, int(either), fields["by_u"], fields["by_v"])
    return form_result(job, fields, handle, is_complex)


def form_result(job: Job, fields: dict[str, Any], sensitivity: Optional[Handle], is_complex: bool) -> FormResult:
    """Adds the value and the gradient to the fields that the job's run gave."""
    absent = dict.fromkeys(("gradient", "sensitivity", "by_u", "by_v"))
    fields = {**absent, **fields, **job.scalar(is_complex, sensitivity is not None)}
    if sensitivity is not None:
        fields["sensitivity"] = Sensitivity(sensitivity, job.matrix, is_complex or job.matrix.is_complex)
        fields["gradient"] = _parameter_gradient(job, sensitivity, is_complex)
    return FormResult(**fields)


def apply(
    A: Any, f: FunctionLike, v: ArrayLike, *, shift: float = 0, general: bool = False, **options: Any
) -> Result:
    """Compute ``f(A) @ v``, for a vector or for a block of columns, which then share any factorisation.

    Parameters
    ----------
    A, f, v, shift, general, **options
        As for `form`.

    Returns
    -------
    Result
        Its `value` has the shape of `v`. Each column reaches the tolerance, and `relative_error` is that of the worst.
    """
    job, function = Job(A, general, shift, options, _options.KRYLOV), as_function(f)
    block = _arrays.block(v, "v", job.matrix.size, function._is_complex or job.matrix.is_complex)
    if block.size == len(block):
        return _vector(job, "apply", function, block)
    value = np.empty_like(block)
    fields = job.run("apply_block", function._handle(job.call), int(_arrays.is_complex(block)), block.shape[1], block,
                     value, job.options, job.result)
    return Result(value=value, **fields)


def jacobian_vector_product(
    A: Any, f: FunctionLike, v: ArrayLike, direction: Any, *, shift: float = 0, general: bool = False, **options: Any
) -> Result:
    """Compute the forward derivative of `apply`: that of ``f(A + t * direction) @ v`` at t = 0.

    Parameters
    ----------
    A, f, v, shift, general, **options
        As for `form`.
    direction : matrix or operator
        It must be Hermitian if `A` is.

    Returns
    -------
    Result
        Its `value` has the shape of `v`.
    """
    return _vector(Job(A, general, shift, options, _options.KRYLOV), "jacobian_vector_product", f, v, direction)


def vector_jacobian_product(
    A: Any, f: FunctionLike, v: ArrayLike, w: ArrayLike, *, shift: float = 0, general: bool = False, **options: Any
) -> FormResult:
    """Compute the reverse derivative of `apply`: the gradient of ``w.conj() @ f(A) @ v``.

    Parameters
    ----------
    A, f, v, shift, general, **options
        As for `form`. The tolerance applies only to the gradient, because the value may well be zero.
    w : array_like
        The gradient of your loss with respect to ``f(A) @ v``.

    Returns
    -------
    FormResult
        Its `gradient` is with respect to `A`, and its `by_v` with respect to `v`.
    """
    options["atol"] = sys.float_info.max
    return form(A, f, w, v, vector_gradients=True, shift=shift, general=general, **options)


def _vector(job: Job, name: str, f: FunctionLike, v: ArrayLike, *along: Any) -> Result:
    function = as_function(f)
    directions = [operand(direction, job.matrix.general) for direction in along]
    is_complex = function._is_complex or any(matrix.is_complex for matrix in [job.matrix, *directions])
    start = _arrays.vector(v, "v", job.matrix.size, is_complex)
    value = np.empty_like(start)
    handles = [matrix.handle(job.call) for matrix in directions]
    fields = job.run(name, function._handle(job.call), int(_arrays.is_complex(start)), start, *handles, value,
                     job.options, job.result)
    return Result(value=value, **fields)


def _parameter_gradient(job: Job, sensitivity: Handle, is_complex: bool) -> Any:
    matrix = job.matrix
    entries = np.empty(matrix.parameter_count, _arrays.number_type(is_complex))
    if matrix.parameter_count > 0:
        job.call.run("sensitivity_parameters", sensitivity, job.handle, int(is_complex), entries)
    return matrix.gradient(entries) if matrix.parameter_count > 0 or isinstance(matrix, Stored) else None
