"""Log determinants, traces and diagonals."""
from __future__ import annotations

from typing import Any, Optional

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _options
from ._directions import Directions
from ._families import FamilyRun
from ._functions import Family, FunctionLike, as_family, as_function
from ._job import Job, warn
from ._native import Array, Handle
from ._operators import operand
from ._results import DiagonalResult, TraceResult

# The relative error that the library aims for in a gradient, unless gradient_tol is given.
_GRADIENT_AIM = 2e-2


def logdet(
    A: Any,
    *,
    gradient: bool = False,
    shift: float = 0,
    general: bool = False,
    pseudo: bool = False,
    null_vector: Optional[ArrayLike] = None,
    **options: Any,
) -> TraceResult:
    """Compute the log determinant of a positive definite matrix.

    Parameters
    ----------
    A : sparse matrix, array_like, LinearOperator, SparseMatrix or CallbackOperator
        A square matrix. It is never changed.
    gradient : bool, optional
        Whether to compute the gradient too, which is the transposed inverse on the pattern of `A`.
    shift : float, optional
        Uses ``A + shift * I``.
    general : bool, optional
        Whether `A` need not be Hermitian. The value is then the log of the determinant's absolute value.
    pseudo : bool, optional
        Whether to leave out the zero eigenvalues of a graph's Laplacian. The gradient is then the pseudo-inverse, and
        needs the direct solver. For any other null space, use `cholesky`.
    null_vector : array_like, optional
        For `pseudo`. It is all ones by default. For a normalised Laplacian, give the square roots of the degrees.
    **options
        See ``help(ritz)``. The default `tol` is 5e-4.

    Returns
    -------
    TraceResult

    Raises
    ------
    DomainError
        If the matrix is found not to be positive definite.

    Examples
    --------
    >>> import ritz
    >>> r = ritz.logdet([[2, 1], [1, 1]], gradient=True)
    >>> r.gradient.round(6)
    array([[ 1., -1.],
           [-1.,  2.]])
    """
    job = Job(A, general, shift, options, _options.LOGDET)
    vector = _null_vector(job, pseudo, null_vector, shift, options)
    if pseudo and (gradient or job.directions):
        basis = Handle.create("basis", "null_space_of_laplacian", job.handle, vector)
        return _estimate(job, "pseudo_logdet", (basis,), gradient, is_complex=False)
    if pseudo:
        job.handle = Handle.create("operator", "graph_grounded", job.handle, vector)
    return _estimate(job, "logdet", (), gradient, is_complex=False)


def trace(
    A: Any, f: FunctionLike, *, gradient: bool = False, shift: float = 0, observable: Any = None, **options: Any
) -> TraceResult:
    """Compute the trace of f(A) for a Hermitian matrix.

    Parameters
    ----------
    A, gradient, shift
        As for `logdet`.
    f : str, Function or list
        The function, such as "inv" or ``Function.exp(-2)``. A `Family` or a list shares one set of probes, and has no
        derivatives: ``Function.sum`` gives those of a weighted sum.
    observable : matrix or operator, optional
        A Hermitian O, for ``tr(O f(A))``. There are then no derivatives. For thermal averages, see `thermal`.
    **options
        See ``help(ritz)``. The default `tol` is 5e-4.

    Returns
    -------
    TraceResult
    """
    job, function = Job(A, False, shift, options, _options.TRACE), as_family(f) or as_function(f)
    if isinstance(function, Family) or observable is not None:
        if gradient or job.directions is not None:
            raise ValueError("Derivatives need one function and no observable. Function.sum makes one of a family.")
        run = FamilyRun(job, function if isinstance(function, Family) else Family._of([function], ()))
        observed = None if observable is None else operand(observable, False).handle(job.call)
        fields = run.run("trace", observed, job.options, run.members)
        return TraceResult(gradient=None, gradient_errors=None, **run.scalars(function._is_complex, False), **fields)
    return _estimate(job, "trace", (function._handle(job.call),), gradient, function._is_complex)


def diagonal(
    A: Any,
    f: FunctionLike,
    *,
    shift: float = 0,
    pseudo: bool = False,
    null_vector: Optional[ArrayLike] = None,
    **options: Any,
) -> DiagonalResult:
    """Compute the diagonal of f(A) for a Hermitian matrix.

    Parameters
    ----------
    A, f, shift
        As for `trace`.
    pseudo, null_vector
        As for `logdet`. With f as "inv", they give the diagonal of a Laplacian's pseudo-inverse.
    **options
        See ``help(ritz)``. The default `tol` is 1e-2. It applies to the norm of the whole diagonal, so small entries
        may be far less accurate.

    Returns
    -------
    DiagonalResult
    """
    job, function = Job(A, False, shift, options, _options.DIAGONAL), as_family(f) or as_function(f)
    shape = (*function.shape, job.matrix.size) if isinstance(function, Family) else (job.matrix.size,)
    values, errors = np.empty(shape, _arrays.number_type(function._is_complex)), np.empty(shape)
    vector = _null_vector(job, pseudo, null_vector, shift, options)
    if pseudo and function.name.strip().lower() != "inv":
        raise ValueError('pseudo=True needs "inv" as the function.')
    if isinstance(function, Family):
        run = FamilyRun(job, function)
        fields = run.run("diagonal", job.options, run.members, values, errors)
        return DiagonalResult(value=values, errors=errors, **fields)
    of = Handle.create("basis", "null_space_of_laplacian", job.handle, vector) if pseudo else function._handle(job.call)
    fields = job.run("pseudo_inverse_diagonal" if pseudo else "diagonal", of, job.options, job.result, values, errors)
    return DiagonalResult(value=values, errors=errors, **fields)


def _null_vector(
    job: Job, pseudo: bool, given: Optional[ArrayLike], shift: float, options: dict[str, Any]
) -> Optional[Array]:
    if pseudo and (shift or job.matrix.general or options.get("spectrum") is not None):
        raise ValueError("pseudo=True cannot be used with shift, general or spectrum.")
    if given is None:
        return None
    if not pseudo:
        raise ValueError("null_vector needs pseudo=True.")
    vector = _arrays.vector(given, "null_vector", job.matrix.size)
    if _arrays.is_complex(vector):
        raise TypeError("null_vector must be real.")
    return vector


def _estimate(job: Job, name: str, arguments: tuple[Any, ...], gradient: bool, is_complex: bool) -> TraceResult:
    matrix, options = job.matrix, job.options
    entries = np.empty(matrix.parameter_count, _arrays.number_type(is_complex)) if gradient else None
    errors = np.empty(matrix.parameter_count) if gradient else None
    if gradient and matrix.parameter_count == 0:
        raise ValueError("A gradient needs stored entries, or a ritz.CallbackOperator with parameters.")

    directions = Directions(job)
    fields = job.run(name, *arguments, options, job.result, entries, errors)
    reached = job.details.gradient_relative_error
    if fields["converged"] and reached > _GRADIENT_AIM and not (options.gradient_tolerance or options.probes):
        warn(f"The gradient's relative error is {reached:.2g}. Set gradient_tol to the error that you need.")
    return TraceResult(
        gradient=None if entries is None else matrix.gradient(entries),
        gradient_errors=None if errors is None else matrix.gradient_errors(errors),
        **job.scalar(is_complex, gradient or bool(job.directions)),
        **directions.fields(is_complex),
        **fields,
    )
