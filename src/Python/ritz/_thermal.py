"""Thermal averages, and f(A) on a pattern."""
from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse  # type: ignore[import]

from . import _arrays, _options
from ._families import FamilyRun, MemberRun
from ._functions import Family, FunctionLike, as_family, as_function
from ._job import Job
from ._operators import Stored, operand
from ._results import DiagonalResult
from ._sums import addresses


@dataclass(frozen=True, eq=False)
class ThermalResult:
    """A system in equilibrium. Its arrays have the shape of `beta`, and each error is a 95% half-width.

    Attributes
    ----------
    log_partition, free_energy, energy : float or ndarray
        log Z for ``Z = tr exp(-beta H)``, then ``-log Z / beta``, and the average of H.
    log_partition_error, free_energy_error, energy_error : float or ndarray
    averages, average_errors : ndarray
        ``tr(O exp(-beta H)) / Z`` and the error of that ratio, with a last axis for the observables.
    converged, status, solver, steps, probes
        As in a `Result`.
    """

    log_partition: Any
    log_partition_error: Any
    free_energy: Any
    free_energy_error: Any
    energy: Any
    energy_error: Any
    averages: Any = field(repr=False)
    average_errors: Any = field(repr=False)
    converged: Any
    status: Any = field(repr=False)
    solver: str
    steps: int
    probes: int


def thermal(
    H: Any, beta: ArrayLike, observables: Sequence[Any] = (), *, shift: float = 0, **options: Any
) -> ThermalResult:
    """Compute the free energy and thermal averages at many temperatures, from one set of probes.

    Parameters
    ----------
    H, shift
        The Hamiltonian, as for `trace`.
    beta : float or array_like
        Inverse temperatures. Nothing overflows, however large they are.
    observables : list of matrices
        Hermitian matrices or operators to average.
    **options
        See ``help(ritz)``. The default `tol` is 1e-2. It is relative to Z, and to each average or, if that is larger,
        to its observable's root mean square eigenvalue. `atol` applies to the averages.

    Returns
    -------
    ThermalResult

    Examples
    --------
    >>> import ritz
    >>> r = ritz.thermal([[0, 1], [1, 0]], [0.5, 1000])
    >>> r.free_energy.round(4), r.energy.round(4)
    (array([-1.6265, -1.    ]), array([-0.4621, -1.    ]))
    """
    if not isinstance(observables, (list, tuple)):
        raise TypeError("observables must be a list of matrices.")
    if _arrays.is_differentiated(beta) or _arrays.is_complex(betas := _arrays.numbers(np.ravel(beta), "beta")):
        raise TypeError("beta must be real, and cannot require a gradient.")
    job, shape = Job(H, False, shift, options, _options.DIAGONAL), np.shape(beta)
    handles = [operand(matrix, False).handle(job.call) for matrix in observables]
    job.options.keeps.extend(handles)
    run, (means, errors) = MemberRun(job, shape), np.empty((2, *shape, 1 + len(handles)))
    fields = run.call("thermal", len(betas), betas, len(handles), addresses(handles), job.options, run.members, means,
                      errors)
    log_z, log_error = run.members["log_value"].copy()[()], fields["relative_error"]
    with np.errstate(divide="ignore", invalid="ignore"):
        free_energy, free_energy_error = -log_z / betas.reshape(shape), log_error / abs(betas.reshape(shape))
    return ThermalResult(
        log_z, log_error, free_energy, free_energy_error, means[..., 0][()], errors[..., 0][()], means[..., 1:],
        errors[..., 1:], **{name: fields[name] for name in ("converged", "status", "solver", "steps", "probes")})


def entries(A: Any, f: FunctionLike, pattern: Any = None, *, shift: float = 0, **options: Any) -> DiagonalResult:
    """Compute f(A) at the stored entries of a pattern, such as a density matrix on the bonds of a lattice.

    Parameters
    ----------
    A, f, shift
        As for `trace`.
    pattern : sparse matrix, optional
        Its stored entries and their mirrors are the ones to find. By default they are those of `A`.
    **options
        As for `diagonal`.

    Returns
    -------
    DiagonalResult
        Its `value` and `errors` are matrices on the pattern; for a family, a flat list of them.
    """
    job, family = Job(A, False, shift, options, _options.DIAGONAL), as_family(f)
    if pattern is not None:
        listed = sparse.coo_matrix(pattern)
        marks = sparse.csr_matrix((np.ones(listed.nnz), (listed.row, listed.col)), listed.shape)
        wanted = Stored(marks + marks.T, general=False)
    elif isinstance(job.matrix, Stored):
        wanted = job.matrix
    else:
        raise ValueError("An operator has no stored entries, so give a pattern.")
    members = family or Family._of([as_function(f)], ())
    shape = (len(members), len(wanted.pattern.columns))
    values, errors = np.empty(shape, _arrays.number_type(members._is_complex or job.matrix.is_complex)), np.empty(shape)
    run = FamilyRun(job, members)
    fields = run.run("entries", wanted.handle(job.call), job.options, run.members, values, errors)
    matrices: list[Any] = [[wanted.pattern.matrix(row) for row in rows] for rows in (values, errors)]
    value, error_bars = matrices if family else (matrices[0][0], matrices[1][0])
    return DiagonalResult(value=value, errors=error_bars, **fields)
