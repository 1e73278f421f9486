"""Gaussian-process regression, with the conventions of scikit-learn, which need not be installed.

>>> import numpy as np
>>> from ritz.gp import GaussianProcessRegressor
>>> X = np.linspace(0, 6, 40)[:, None]
>>> model = GaussianProcessRegressor("rbf").fit(X, np.sin(X[:, 0]))
>>> round(float(model.predict([[1.5]])[0]), 2)
1.0
"""
from __future__ import annotations

import ctypes
import gzip
import math
import operator
import os
import sys
import uuid
from pathlib import Path
from typing import Any, Optional, Union

import numpy as np

from . import _estimator, _gp_model, _options
from ._call import Call
from ._gp_model import CFit, CSettings, Model
from ._job import warn
from ._native import Array, COptions, Handle

__all__ = ["GaussianProcessRegressor"]

_METHODS = ("auto", "lanczos", "exact", "vecchia")
_NO_UPDATES, _APPROXIMATE = -1, 4
_ADVICE = {1: "Raise the noise, which is lost in rounding.", 2: "It needs more probes.", 3: "It needs more steps."}


class GaussianProcessRegressor(_estimator.Regressor):
    """A Gaussian process whose hyperparameters maximise the marginal likelihood.

    The features and the target are standardised inside. Hyperparameters and losses are in those units, as the ritz
    command's are, and predictions are in the data's own.

    Parameters
    ----------
    kernel : str
        "rbf", "matern12", "matern32" or "matern52", or sums and products of them. A kernel may name its features, as
        in ``"matern32(lon,lat)*rbf(day)"``. The columns of an array are named by their numbers from 1.
    lengthscale : float or sequence, optional
        Where the fit starts: one number, or one for each feature. For several kernels, one such entry for each. By
        default several starts are tried.
    outputscale : float or sequence, optional
        The variance of each kernel at the start.
    noise, mean, slopes : float
        The noise's variance, the mean, and the slopes of a linear trend at the start. A noise of 0 stays 0.
    isotropic : bool
        Whether each kernel has one length scale, in the data's own units. That suits coordinates.
    trend : {"constant", "linear"}
    method : {"auto", "exact", "lanczos", "vecchia"}
        Vecchia's approximation takes O(n) time. "auto" takes it from 50,000 rows on, and says so in a warning.
    neighbors, prediction_neighbors : int, optional
        Those of a point in Vecchia's approximation. By default 30 in the loss, and 100 in a prediction.
    max_iter : int
        The most updates. 0 keeps the hyperparameters as they are given.
    tol : float, optional
        The error that the exact process's loss may have. By default 5e-3.
    threads : int, optional
        By default every performance core. It changes no bit of a result.
    random_state : int, optional
        The seed of the probes.
    verbose : bool
        Whether to print each update's loss on standard error.

    Attributes
    ----------
    lengthscale_, outputscale_, noise_, mean_, slopes_
        What the fit found, in the form of the parameters.
    approximate_ : bool
        Whether the model is Vecchia's approximation.
    loss_, loss_error_ : float
        The negative log marginal likelihood per row, and its error, which is infinite for an approximation.
    loss_change_ : float or None
        For an approximation, what twice as many neighbours would add to the loss.
    log_marginal_likelihood_value_ : float
        That of all rows, in the target's own units.
    n_iter_ : int
    stationary_ : bool
        The updates, and whether they reached a minimum. A model that was loaded has neither these nor the losses.
    """

    def __init__(
        self, kernel: str = "matern32", *, lengthscale: Any = None, outputscale: Any = None, noise: float = 0.1,
        mean: float = 0.0, slopes: Any = None, isotropic: bool = False, trend: str = "constant", method: str = "auto",
        neighbors: Optional[int] = None, prediction_neighbors: Optional[int] = None, max_iter: int = 100,
        tol: Optional[float] = None, threads: Optional[int] = None, random_state: Optional[int] = None,
        verbose: bool = False,
    ) -> None:
        self.kernel, self.lengthscale, self.outputscale, self.noise = kernel, lengthscale, outputscale, noise
        self.mean, self.slopes, self.isotropic, self.trend = mean, slopes, isotropic, trend
        self.method, self.neighbors, self.prediction_neighbors = method, neighbors, prediction_neighbors
        self.max_iter, self.tol, self.threads, self.random_state = max_iter, tol, threads, random_state
        self.verbose = verbose

    def fit(self, X: Any, y: Any) -> GaussianProcessRegressor:
        """Learn the hyperparameters from the rows of an array or a data frame, and a target for each."""
        vars(self).pop("model_", None)
        points, targets = (np.require(array, np.float64, ["C", "A"]) for array in self._check_fit(X, y))
        rows, features = points.shape
        names = [*getattr(self, "feature_names_in_", range(1, features + 1)), getattr(y, "name", None) or "target"]
        labels = (ctypes.c_char_p * len(names))(*(str(name).encode() for name in names))
        call, settings, found, handle = Call(), self._start(features), CFit(), Handle("gp")
        if self.verbose:
            settings.progress = call.on_caller(_gp_model.Progress, _show)
        status = call.run(
            "gp_fit", rows, features, points, targets, labels, settings, self._options(call), found, handle.out)
        self._adopt(Model(handle), finds_columns=False)
        self.loss_, self.loss_error_ = found.loss, found.error
        self.loss_change_ = None if math.isnan(found.loss_change) else found.loss_change
        self.log_marginal_likelihood_value_ = -rows * (found.loss + math.log(self.model_.fields["target"]["scale"]))
        self.n_iter_, self.stationary_ = found.iterations, bool(found.stationary)
        if self.approximate_ and self.method == "auto":
            warn(f"With {rows} rows the exact process would take hours, so the model is Vecchia's approximation. "
                 "Choose method='vecchia' or method='lanczos'.")
        _judge(status)
        return self

    def predict(self, X: Any, return_std: bool = False, include_noise: bool = False) -> Any:
        """The mean at each row, and with `return_std` also the standard deviation.

        That is the underlying function's, or with `include_noise` that of a new observation.
        """
        model = self._fitted()
        if self._finds_columns and _estimator.column_names(X):
            X = type(X)(model.features_of(X))
        points = np.require(self._check_predict(X), np.float64, ["C", "A"])
        call, means = Call(), np.empty(len(points))
        variances = np.empty(len(points)) if return_std else None
        settings, options = self._settings("prediction_neighbors"), self._options(call)
        _judge(call.run("gp_predict", model.handle, *points.shape, points, settings, options, means, variances))
        noise = self.noise_ * model.fields["target"]["scale"] ** 2 if include_noise else 0
        return means if variances is None else (means, np.sqrt(variances + noise))

    def save(self, path: Union[str, os.PathLike[str]]) -> None:
        """Write a model file that ``ritz gp predict`` reads. It holds the training points. A name in .gz is gzipped."""
        target, text = Path(path).resolve(), self._fitted().text()
        partial = target.with_name(f".{uuid.uuid4().hex}.tmp")
        try:
            partial.write_bytes(gzip.compress(text) if target.suffix == ".gz" else text)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)

    @classmethod
    def load(cls, path: Union[str, os.PathLike[str]]) -> GaussianProcessRegressor:
        """Read a file of `save` or of ``ritz gp fit --out``. The model finds a data frame's columns by their names."""
        model = _gp_model.load(Path(path).read_bytes())
        fields = model.fields
        loaded = cls(model.formula(), isotropic=fields["isotropic"], trend="linear" if fields["slopes"] else "constant",
                     method="vecchia" if fields["neighbors"] else "auto", neighbors=fields["neighbors"] or None)
        loaded.n_features_in_ = len(model.names)
        has_names = not all(name.isdigit() for name in model.names)
        if has_names:
            loaded.feature_names_in_ = np.array(model.names, object)
        loaded._adopt(model, finds_columns=has_names)
        return loaded

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "model_")

    def _fitted(self) -> Model:
        if not self.__sklearn_is_fitted__():
            raise self._unfitted(f"This {type(self).__name__} is not fitted yet. Call fit first.")
        return self.model_

    def _adopt(self, model: Model, finds_columns: bool) -> None:
        lengths = [np.array(kernel["lengthscales"], float) for kernel in model.kernels]
        scales = [float(kernel["outputscale"]) for kernel in model.kernels]
        self.model_, self._finds_columns = model, finds_columns
        self.lengthscale_, self.outputscale_ = (lengths, scales) if len(scales) > 1 else (lengths[0], scales[0])
        self.noise_, self.mean_ = float(model.fields["noise"]), float(model.fields["mean"])
        self.slopes_ = np.array(model.fields["slopes"], float) if model.fields["slopes"] else None
        self.approximate_ = bool(model.fields["neighbors"])

    def _options(self, call: Call) -> COptions:
        given = {"tol": self.tol, "threads": self.threads, "seed": self.random_state}
        options = _options.to_c(given, frozenset(given))
        options.cancellation = call.cancellation._as_parameter_
        return options

    def _settings(self, neighbors: str) -> CSettings:
        count = getattr(self, neighbors)
        return CSettings(struct_size=ctypes.sizeof(CSettings), method=_options.choice("method", self.method, _METHODS),
                         neighbors=0 if count is None else _count(neighbors, count, 1))

    def _start(self, features: int) -> CSettings:
        if not isinstance(self.kernel, str):
            raise TypeError(f"kernel must be a formula such as 'matern32+rbf', not {self.kernel!r}.")
        settings = self._settings("neighbors")
        settings.iterations = _count("max_iter", self.max_iter, 0) or _NO_UPDATES
        settings.kernel, settings.isotropic = self.kernel.encode(), bool(self.isotropic)
        settings.noise, settings.mean = _doubles(self.noise), self.mean

        # The library joins the entries if there is one kernel.
        lengths = [] if self.lengthscale is None else [np.ravel(entry) for entry in _entries(self.lengthscale)]
        scales = [] if self.outputscale is None else _entries(self.outputscale)
        settings.lengthscale_count, settings.outputscale_count = len(lengths), len(scales)
        settings.lengthscale_sizes = (ctypes.c_int32 * len(lengths))(*map(len, lengths))
        settings.lengthscales, settings.outputscales = _doubles(np.concatenate([[], *lengths])), _doubles(scales)
        if _options.choice("trend", self.trend, ("constant", "linear")):
            settings.slopes = _doubles(np.broadcast_to(0 if self.slopes is None else self.slopes, features))
        elif self.slopes is not None:
            raise ValueError("slopes need trend='linear'.")
        return settings


def _count(name: str, value: int, least: int) -> int:
    if operator.index(value) < least:
        raise ValueError(f"{name} must be at least {least}, not {value}.")
    return min(int(value), 2**31 - 1)


def _entries(given: Any) -> list[Any]:
    return list(given) if np.iterable(given) else [given]


def _doubles(given: Any) -> Any:
    numbers: Array = np.ravel(np.asarray(given, float))
    return (ctypes.c_double * len(numbers))(*numbers)


def _show(update: int, loss: float, error: float) -> None:
    print(f"update {update}: loss {loss:.6f}{' (Vecchia)' if math.isinf(error) else ''}", file=sys.stderr)


def _judge(status: int) -> None:
    if status not in (0, _APPROXIMATE):
        warn(f"The tolerance was not reached. {_ADVICE[status]}")
