"""The base of a regressor: scikit-learn's own where that is installed, and otherwise a stand-in with its manners."""
from __future__ import annotations

import importlib
import inspect
from typing import TYPE_CHECKING, Any

import numpy as np

from ._native import Array


class StandIn:
    """Parameters are the constructor's arguments, and what a fit learns ends in an underscore."""

    n_features_in_: int
    feature_names_in_: Array

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The constructor's arguments."""
        return {name: getattr(self, name) for name in inspect.signature(type(self)).parameters}

    def set_params(self, **params: Any) -> Any:
        """Changes some of the constructor's arguments, for the next fit."""
        for name in params.keys() - self.get_params().keys():
            raise ValueError(f"{name!r} is not a parameter of {type(self).__name__}.")
        vars(self).update(params)
        return self

    def predict(self, X: Any) -> Any:
        raise NotImplementedError

    def score(self, X: Any, y: Any, sample_weight: Any = None) -> float:
        """The share of the variance of `y` that the predictions explain: R²."""
        means = self.predict(X)
        y = _finite(y, "y").reshape(means.shape)
        left, whole = (np.average((y - part) ** 2, weights=sample_weight)
                       for part in (means, np.average(y, weights=sample_weight)))
        return float(1 - left / whole if whole else left == 0)

    def __repr__(self) -> str:
        defaults = inspect.signature(type(self)).parameters
        given = (f"{key}={value!r}" for key, value in self.get_params().items() if value is not defaults[key].default)
        return f"{type(self).__name__}({', '.join(given)})"

    def _check_fit(self, X: Any, y: Any) -> tuple[Array, Array]:
        points, targets = _table(X), _finite(y, "y")
        if targets.shape not in ((len(points),), (len(points), 1)):
            raise ValueError(f"y must have one number for each of the {len(points)} rows, not shape {targets.shape}.")
        self.n_features_in_ = points.shape[1]
        vars(self).pop("feature_names_in_", None)
        if names := column_names(X):
            self.feature_names_in_ = np.array(names, object)
        return points, targets.ravel()

    def _check_predict(self, X: Any) -> Array:
        names, known = column_names(X), list(getattr(self, "feature_names_in_", []))
        if names and known and names != known:
            raise ValueError(f"The columns must be those of the fit, in the same order: {known}.")
        return _table(X)

    def _unfitted(self, message: str) -> Exception:
        return _NotFittedError(message)


class _NotFittedError(ValueError, AttributeError):
    pass


def column_names(X: Any) -> list[str]:
    """Those of a data frame, if they are all strings."""
    names = list(getattr(X, "columns", []))
    return names if all(isinstance(name, str) for name in names) else []


def _finite(given: Any, name: str) -> Array:
    array = np.asarray(given)
    if array.dtype.kind not in "biufO" or not np.isfinite(array := array.astype(float)).all():
        raise ValueError(f"{name} must be a dense array of real numbers, without NaN or infinity.")
    return array


def _table(X: Any) -> Array:
    points = _finite(X, "X")
    if points.ndim != 2 or points.size == 0:
        raise ValueError(f"X must have rows, and a column for each feature, but its shape is {points.shape}.")
    return points


def _from_scikit_learn() -> Any:
    try:
        base, exceptions = importlib.import_module("sklearn.base"), importlib.import_module("sklearn.exceptions")
        validate = importlib.import_module("sklearn.utils.validation").validate_data
    except (ImportError, AttributeError):
        return StandIn
    return type("Regressor", (base.RegressorMixin, base.BaseEstimator), {
        "_check_fit": lambda self, X, y: validate(self, X, y, dtype=np.float64, y_numeric=True),
        "_check_predict": lambda self, X: validate(self, X, dtype=np.float64, reset=False),
        "_unfitted": lambda self, message: exceptions.NotFittedError(message),
    })


if TYPE_CHECKING:
    Regressor = StandIn
else:
    Regressor = _from_scikit_learn()
