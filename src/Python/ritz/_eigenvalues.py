"""The lowest or the highest eigenvalue."""
from __future__ import annotations

import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import _arrays, _options
from ._job import Job
from ._native import Array, Handle, invoke
from ._results import ScalarResult


@dataclass(frozen=True, eq=False)
class EigenvalueResult(ScalarResult):
    """A `ScalarResult` for an eigenvalue. Its level holds the eigenvalues that agree with it to ten digits.

    `residual` is a bound. The other errors also rest on a random vector not all but missing an eigenvector, which
    fails once in a million runs. `probes` is the number of runs.

    Attributes
    ----------
    vector : ndarray
        A unit eigenvector, whose largest entry is real and positive.
    vectors : ndarray
        An orthonormal basis of the level, as columns. The first is `vector`.
    residual : float
        ``norm(A @ vector - value * vector)``, with an allowance for rounding. An eigenvalue lies this near `value`.
    vector_error : float
        How far each vector is from the level's eigenspace.
    multiplicity : int
        Above 1, the level is degenerate. If `gap_bound` is 0, it may have more vectors than this.
    gap_bound : float
        No other eigenvalue is nearer to the level than this. It is usually about half the gap.
    """

    vector: Array = field(repr=False)
    vectors: Array = field(repr=False)
    residual: float
    vector_error: float
    multiplicity: int
    gap_bound: float


class _Job(Job):
    def _errors(self) -> str:
        value, vector = self.result.relative_error, self.details.gradient_relative_error
        return f"the relative error is {value:.2g}, and that of the vector is {vector:.2g}"


def eigenvalue(A: Any, end: str, *, gradient: bool = False, shift: float = 0, **options: Any) -> EigenvalueResult:
    """Compute the lowest or the highest eigenvalue of a Hermitian matrix, with its vector and its multiplicity.

    Parameters
    ----------
    A, shift
        As for `logdet`.
    end : {"lowest", "highest"}
    gradient : bool, optional
        Whether to compute the gradient too. A degenerate level has no derivative along a change that splits it. You
        then get the gradient of the level's mean, and a ``RuntimeWarning``.
    **options
        See ``help(ritz)``. The default `tol` is 1e-10, and it applies to the vector too. `seed` fixes the random start
        vectors, and `max_probes` limits their number: a level takes one more than it has vectors.

    Returns
    -------
    EigenvalueResult

    Examples
    --------
    >>> import ritz
    >>> r = ritz.eigenvalue([[2, 1], [1, 2]], "highest")
    >>> round(r.value, 6), r.vector.round(6), r.multiplicity
    (3.0, array([0.707107, 0.707107]), 1)
    """
    side = _options.choice("end", end, ("lowest", "highest"))
    job = _Job(A, False, shift, options, _options.EIGENVALUE)
    matrix, level = job.matrix, Handle("level", job.handle)
    if gradient and matrix.parameter_count == 0:
        raise ValueError("A gradient needs stored entries, or a ritz.CallbackOperator with parameters.")
    fields = job.run("eigenvalue", side, job.options, job.result, level.out)

    count, numbers = np.empty(1, np.int32), np.empty((2, 1))
    invoke("level_describe", level, count, *numbers)
    multiplicity, (residual, gap_bound) = int(count[0]), numbers.ravel().tolist()
    vectors = np.empty((multiplicity, matrix.size), _arrays.number_type(matrix.is_complex))
    for index, vector in enumerate(vectors):
        invoke("level_vector", level, index, int(matrix.is_complex), vector)

    fields.update(job.scalar(is_complex=False, has_gradient=gradient), gradient=None)
    if gradient:
        entries = np.empty(matrix.parameter_count)
        job.call.run("level_gradient", level, entries)
        fields["gradient"] = matrix.gradient(entries)
        if multiplicity > 1:
            message = f"The level is degenerate, so this is the gradient of the mean of {multiplicity} eigenvalues."
            warnings.warn(message, RuntimeWarning, stacklevel=2)
    return EigenvalueResult(vector=vectors[0], vectors=vectors.T, residual=residual, multiplicity=multiplicity,
                            vector_error=job.details.gradient_relative_error, gap_bound=gap_bound, **fields)
