"""Learns the coefficients of a `ritz.PauliSum` from observed evolutions.

Observation j says that the state ``initial[j]`` became ``final[j]`` after ``times[j]``. The loss is the sum of
``norm(final[j] - expm(-1j * times[j] * H) @ initial[j]) ** 2``. To evolve one state, use `ritz.apply` with
``ritz.Function.expi``.
"""
from __future__ import annotations

import ctypes
import operator
from ctypes import CFUNCTYPE, POINTER, c_double, c_int, c_int32, c_void_p
from dataclasses import dataclass, field
from typing import Any, Callable, NamedTuple, Optional

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _options
from ._job import Job, warn
from ._native import Array
from ._results import Result
from ._sums import PauliSum

__all__ = ["Evolutions", "Fit", "Loss", "learn", "loss", "simulate"]

_OPTIMIZERS = ("lbfgs", "adam")
_STOP_REASONS = ("converged", "iteration_limit", "stalled")

_OnUpdate = CFUNCTYPE(c_int, c_void_p, c_int32, c_double, POINTER(c_double))


class _CEvolutions(ctypes.Structure):
    _fields_ = [("count", c_int32), ("initial", c_void_p), ("final", c_void_p), ("times", c_void_p)]


class _CLearning(ctypes.Structure):
    _fields_ = [
        ("optimizer", c_int32), ("iterations", c_int32), ("learning_rate", c_double), ("on_update", _OnUpdate),
        ("context", c_void_p),
    ]


class Evolutions(NamedTuple):
    """Observations: `initial` and `final` have a row of ``2**sites`` amplitudes for each of the `times`."""

    initial: Array
    final: Array
    times: Array


@dataclass(frozen=True, eq=False)
class Loss(Result):
    """A `Result` whose `value` is the loss, and whose `gradient` has an entry for each coefficient."""

    gradient: Array = field(repr=False)


@dataclass(frozen=True, eq=False)
class Fit(Result):
    """A `Result` whose `value` is the final loss. It has `converged` if the optimiser and every Lanczos run did.

    Attributes
    ----------
    hamiltonian : PauliSum
        The terms with their learnt coefficients.
    losses : ndarray
        The loss at the start and after each update.
    stop_reason : str
        "converged", "iteration_limit" or "stalled".
    """

    hamiltonian: PauliSum
    losses: Array = field(repr=False)
    stop_reason: str


def simulate(
    H: PauliSum, samples: int, *, time_range: Optional[tuple[float, float]] = None, **options: Any
) -> Evolutions:
    """Evolve random unit states for random times.

    Parameters
    ----------
    H : PauliSum
    samples : int
        The number of states.
    time_range : (float, float), optional
        The times are uniform between these two. The default is the command's.
    **options
        `seed`, and those of `ritz.apply` for each Lanczos run.

    Returns
    -------
    Evolutions
    """
    job = _job(H, options, _options.KRYLOV | {"seed"})
    if operator.index(samples) < 1:
        raise ValueError(f"samples must be at least 1, not {samples}.")
    initial, final = np.empty((2, samples, H.shape[0]), np.complex128)
    data = Evolutions(initial, final, np.empty(samples))
    limits = None if time_range is None else _real(time_range, "time_range", 2)
    job.run("hamiltonian_simulate", limits, _to_c(job, data), job.options, job.result)
    return data


def loss(H: PauliSum, initial: ArrayLike, final: ArrayLike, times: ArrayLike, **options: Any) -> Loss:
    """Compute the loss and its gradient, for an optimiser of your own.

    Parameters
    ----------
    H : PauliSum
    initial, final, times : array_like
        As in `Evolutions`.
    **options
        Those of `ritz.form`, for each Lanczos run.

    Returns
    -------
    Loss
    """
    job = _job(H, options, _options.KRYLOV)
    data, gradient = _to_c(job, _checked(H, initial, final, times)), np.empty(len(H.coefficients))
    fields = job.run("hamiltonian_loss", data, job.options, job.result, gradient)
    return Loss(value=job.result.value, gradient=gradient, **fields)


def learn(
    guess: PauliSum,
    initial: ArrayLike,
    final: ArrayLike,
    times: ArrayLike,
    *,
    optimizer: str = "lbfgs",
    iterations: Optional[int] = None,
    learning_rate: Optional[float] = None,
    on_update: Optional[Callable[[int, float, Array], Any]] = None,
    **options: Any,
) -> Fit:
    """Minimise the loss from the coefficients of `guess`. The loss has local minima, so the guess matters.

    Parameters
    ----------
    guess : PauliSum
    initial, final, times, **options
        As for `loss`.
    optimizer : {"lbfgs", "adam"}
        L-BFGS stops once the coefficients have settled. Adam makes all its updates, and returns the best.
    iterations, learning_rate : optional
        The most updates, and Adam's step. The defaults are the command's.
    on_update : callable, optional
        ``on_update(iteration, loss, coefficients)`` is called at the start and after each update.

    Returns
    -------
    Fit

    Examples
    --------
    >>> import ritz
    >>> H = ritz.PauliSum([(0.35, "X0"), (0.4, "Y1"), (1.0, "Z0 Z1")])
    >>> data = ritz.hamiltonian.simulate(H, 10)
    >>> ritz.hamiltonian.learn(H.with_coefficients([0.3, 0.45, 0.9]), *data).hamiltonian.coefficients.round(6)
    array([0.35, 0.4 , 1.  ])
    """
    job = _job(guess, options, _options.KRYLOV)
    if iterations is not None and not 0 < operator.index(iterations) < 2**31:
        raise ValueError(f"iterations must be at least 1 and below 2**31, not {iterations}.")
    if learning_rate is not None and not (learning_rate > 0 and optimizer == "adam"):
        raise ValueError("learning_rate must be above 0, and needs optimizer='adam'.")
    losses: list[float] = []
    coefficients, reason = np.empty(len(guess.coefficients)), np.empty(1, np.int32)

    def record(iteration: int, value: float, address: Any) -> None:
        losses.append(value)
        if on_update is not None:
            on_update(iteration, value, np.ctypeslib.as_array(address, coefficients.shape).copy())

    learning = _CLearning(_options.choice("optimizer", optimizer, _OPTIMIZERS), iterations or 0, learning_rate or 0,
                          job.call.on_caller(_OnUpdate, record))
    data = _to_c(job, _checked(guess, initial, final, times))
    fields = job.run("hamiltonian_learn", data, learning, job.options, job.result, coefficients, reason)
    stop_reason = _STOP_REASONS[reason[0]]
    fields["converged"] &= stop_reason == "converged"
    if stop_reason != "converged" and optimizer == "lbfgs" and not (iterations or job.options.steps):
        warn(f"The optimiser stopped before it converged ({stop_reason}), at a loss of {job.result.value:.2g}.")
    return Fit(value=job.result.value, hamiltonian=guess.with_coefficients(coefficients), losses=np.array(losses),
               stop_reason=stop_reason, **fields)


def _job(H: PauliSum, options: dict[str, Any], allowed: frozenset[str]) -> Job:
    if not isinstance(H, PauliSum):
        raise TypeError("The Hamiltonian must be a ritz.PauliSum.")
    return Job(H, False, 0, options, allowed - {"spectrum", "solver"})


def _real(given: ArrayLike, name: str, size: int) -> Array:
    numbers = _arrays.vector(given, name, size)
    if _arrays.is_complex(numbers):
        raise TypeError(f"{name} must be real.")
    return numbers


def _checked(H: PauliSum, initial: ArrayLike, final: ArrayLike, times: ArrayLike) -> Evolutions:
    data = Evolutions(_arrays.numbers(initial, "initial", True), _arrays.numbers(final, "final", True),
                      _real(times, "times", np.size(times)))
    shape = (len(data.times), H.shape[0])
    if not data.initial.shape == data.final.shape == shape:
        raise ValueError(f"initial and final must have shape {shape}, not {data.initial.shape} and {data.final.shape}.")
    return data


def _to_c(job: Job, data: Evolutions) -> _CEvolutions:
    job.options.keeps.append(data)
    return _CEvolutions(len(data.times), *(array.ctypes.data for array in data))
