"""Forms u* f(A) v, vectors f(A) v, and their derivatives."""
from __future__ import annotations

import math
import sys
from typing import Any, Optional

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _options
from ._families import FamilyRun
from ._functions import Family, FunctionLike, as_family, as_function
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
    f : str, Function or list
        The function, such as "log" or ``Function.exp(-2)``. A list or a `Family` takes one run, and gives arrays. Its
        `gradient` and `sensitivity` are lists. For one gradient of them all, use `Function.sum`.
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
    job, function = Job(A, general, shift, options, _options.KRYLOV), as_family(f) or as_function(f)
    matrix, gradient = job.matrix, gradient or vector_gradients
    complex_vectors = bool(np.iscomplexobj(u) or (v is not None and np.iscomplexobj(v)))
    left = _arrays.vector(u, "u", matrix.size, complex_vectors)
    right = None if v is None else _arrays.vector(v, "v", matrix.size, complex_vectors)
    complex_data = complex_vectors or matrix.is_complex
    is_complex = function._is_complex or (complex_data and (v is not None or matrix.general))

    job.options.vector_gradients = bool(vector_gradients)
    vectors = [int(complex_vectors), left, right]
    if isinstance(function, Family):
        run, fields, handles = _family_form(job, function, vectors, gradient)
        shape, log_values = function.shape, run.members["log_value"].ravel().tolist()
    else:
        function_handle = function._handle(job.call)
        handles = [Handle("sensitivity", job.handle, function_handle)] if gradient else []
        fields = job.run("form", function_handle, *vectors, job.options, job.result,
                         handles[0].out if handles else None)
        shape, log_values = (), [job.result.log_value]
    for handle, log_value in zip(handles if relative else [], log_values):
        _rescale(handle, log_value)
    if vector_gradients:
        fields.update(_by_vectors(handles, shape + left.shape, complex_data or is_complex))
    if not isinstance(function, Family):
        return form_result(job, fields, handles[0] if handles else None, is_complex)
    fields = {"by_u": None, "by_v": None, **fields, **run.scalars(is_complex, gradient)}
    fields["sensitivity"] = [Sensitivity(s, matrix, is_complex or matrix.is_complex) for s in handles] or None
    return FormResult(gradient=[_parameter_gradient(job, s, is_complex) for s in handles] or None, **fields)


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
        A family takes one vector, and adds its own shape in front.
    """
    job, function = Job(A, general, shift, options, _options.KRYLOV), as_family(f) or as_function(f)
    if isinstance(function, Family):
        return _family_vectors(job, function, v)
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


def _family_form(job: Job, family: Family, vectors: list[Any], gradient: bool) -> tuple[FamilyRun, Any, list[Handle]]:
    run, addresses = FamilyRun(job, family), np.zeros(len(family), np.uintp)
    try:
        fields = run.run("form", *vectors, job.options, run.members, addresses if gradient else None)
    finally:
        handles = [Handle("sensitivity", job.handle, run.handle) for _ in addresses[addresses != 0]]
        for handle, address in zip(handles, addresses.tolist()):
            handle._as_parameter_.value = address
    return run, fields, handles


def _family_vectors(job: Job, family: Family, v: ArrayLike) -> Result:
    start = _arrays.vector(v, "v", job.matrix.size, family._is_complex or job.matrix.is_complex)
    run, value = FamilyRun(job, family), np.empty(family.shape + start.shape, start.dtype)
    fields = run.run("apply", int(_arrays.is_complex(start)), start, value, job.options, run.members)
    return Result(value=value, **fields)


def _rescale(sensitivity: Handle, log_value: float) -> None:
    if not math.isfinite(log_value):
        raise ZeroDivisionError("The form is zero, so no gradient is relative to it.")
    invoke("sensitivity_rescale", sensitivity, -log_value)


def _by_vectors(sensitivities: list[Handle], shape: tuple[int, ...], is_complex: bool) -> dict[str, Any]:
    by_u, by_v = np.empty((2, *shape), _arrays.number_type(is_complex))
    for sensitivity, *rows in zip(sensitivities, *(by.reshape(len(sensitivities), -1) for by in (by_u, by_v))):
        invoke("sensitivity_vectors", sensitivity, int(is_complex), *rows)
    return {"by_u": by_u, "by_v": by_v}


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
