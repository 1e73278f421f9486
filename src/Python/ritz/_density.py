"""The density of eigenvalues."""
from __future__ import annotations

import operator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import _arrays, _options
from ._job import Job
from ._native import Array
from ._results import Result


@dataclass(frozen=True, eq=False)
class DensityResult(Result):
    """A `Result` whose `value` is the density of eigenvalues, smoothed by a Gaussian. It integrates to 1.

    Attributes
    ----------
    points : ndarray
        Where the density is given. They are equally spaced, and cover the spectrum.
    errors : ndarray
        The half-width of a 95% interval at each point.
    bandwidth : float
        The Gaussian's standard deviation.
    """

    points: Array = field(repr=False)
    errors: Array = field(repr=False)
    bandwidth: float


def density(A: Any, points: int = 400, *, shift: float = 0, **options: Any) -> DensityResult:
    """Estimate the density of a Hermitian matrix's eigenvalues.

    Parameters
    ----------
    A, shift
        As for `logdet`.
    points : int, optional
        How many points to give it at.
    **options
        See ``help(ritz)``. There is no tolerance: `steps` sets the resolution, and `probes` the error.

    Returns
    -------
    DensityResult
    """
    _arrays.require_indices(operator.index(points))
    job = Job(A, False, shift, options, _options.DENSITY)
    (axis, values, errors), bandwidth = np.empty((3, points)), np.empty(1)
    fields = job.run("density", int(points), job.options, job.result, axis, values, errors, bandwidth)
    return DensityResult(value=values, points=axis, errors=errors, bandwidth=float(bandwidth[0]), **fields)
