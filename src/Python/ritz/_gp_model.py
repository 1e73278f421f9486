"""A Gaussian process in the library, and the structures of ritz.h that go with it."""
from __future__ import annotations

import ctypes
import json
import warnings
from ctypes import CFUNCTYPE, c_char_p, c_double, c_int, c_int32, c_size_t, c_void_p
from typing import Any

import numpy as np

from ._call import Call
from ._native import Array, Handle

Progress = CFUNCTYPE(c_int, c_void_p, c_int32, c_double, c_double)
_Write = CFUNCTYPE(c_int, c_void_p, c_void_p, c_size_t)

_TRUTH = {"true": 1.0, "yes": 1.0, "1": 1.0, "1.0": 1.0, "false": 0.0, "no": 0.0, "0": 0.0, "0.0": 0.0}


class CSettings(ctypes.Structure):
    _fields_ = [
        ("struct_size", c_size_t), ("method", c_int32), ("neighbors", c_int32), ("iterations", c_int32),
        ("isotropic", c_int32), ("kernel", c_char_p), ("lengthscale_count", c_int32),
        ("outputscale_count", c_int32), ("lengthscale_sizes", ctypes.POINTER(c_int32)),
        *((name, ctypes.POINTER(c_double)) for name in ("lengthscales", "outputscales", "noise", "slopes")),
        ("mean", c_double), ("progress", Progress), ("progress_context", c_void_p),
    ]


class CFit(ctypes.Structure):
    _fields_ = [
        ("loss", c_double), ("error", c_double), ("loss_change", c_double), ("iterations", c_int32),
        ("stationary", c_int32),
    ]


class Model:
    """A fitted process. It is pickled as its model file."""

    def __init__(self, handle: Handle) -> None:
        self.handle = handle
        self.fields: dict[str, Any] = json.loads(self.text(with_rows=False))
        self.names: list[str] = [feature["name"] for feature in self.fields["features"]]
        self.kernels: list[dict[str, Any]] = [self.fields, *self.fields["terms"]]

    def text(self, with_rows: bool = True) -> bytes:
        call, parts = Call(), []
        write = call.on_caller(_Write, lambda start, length: parts.append(ctypes.string_at(start, length)))
        call.run("gp_save", self.handle, int(with_rows), write, None)
        return b"".join(parts)

    def formula(self) -> str:
        def term(kernel: dict[str, Any]) -> str:
            features = f"({','.join(self.names[p] for p in kernel['on'])})" if "on" in kernel else ""
            return f"{'*' if kernel.get('multiplies') else '+'}{kernel['kernel']}{features}"

        return "".join(map(term, self.kernels))[1:]

    def features_of(self, frame: Any) -> dict[str, Array]:
        """Finds a data frame's columns by name, and makes the features from them as the command did."""
        features = self.fields["features"]
        found = {feature["name"]: _feature(feature, frame) for feature in features}
        marks = [feature for feature in features if feature.get("source", {}).get("kind") == "category"]
        for column in {mark["source"]["column"] for mark in marks}:
            own = [mark for mark in marks if mark["source"]["column"] == column]
            unseen = ~np.any([found[mark["name"]] for mark in own], axis=0)
            if unseen.any():
                warnings.warn(f"Column {column!r} has a category that training did not see. It counts as the mean.")
            for mark in own:
                found[mark["name"]][unseen] = mark["center"]
        return found

    def __reduce__(self) -> tuple[Any, ...]:
        return load, (self.text(),)


def load(text: bytes) -> Model:
    return Model(Handle.create("gp", "gp_load", text, c_size_t(len(text))))


def _feature(feature: dict[str, Any], frame: Any) -> Array:
    source = feature.get("source", {"column": feature["name"], "kind": "number", "detail": ""})
    if source["column"] not in frame.columns:
        raise ValueError(f"The table has no column {source['column']!r}, which the model needs.")
    cells = np.asarray(frame[source["column"]])
    if source["kind"] == "category":
        return np.array([_is_category(cell, source["detail"]) for cell in cells], float)
    if source["kind"] == "boolean":
        return np.array([_TRUTH.get(str(cell).lower(), np.nan) for cell in cells])
    if source["kind"] == "date" and cells.dtype.kind not in "iuf":
        return np.asarray((cells.astype("datetime64[us]") - np.datetime64(0, "us")) / np.timedelta64(1, "D"))
    if cells.dtype.kind in "OU":
        cells = np.array([str(cell).replace(source["detail"], "") for cell in cells])
    return cells.astype(float)


def _is_category(cell: Any, category: str) -> bool:
    """The command keeps a category as text, but a data frame may hold it as a number, or hold a missing one as NaN."""
    if isinstance(cell, (int, float, np.number)) and not isinstance(cell, bool):
        try:
            return bool(cell == float(category))
        except ValueError:
            return bool(not category and np.isnan(cell))
    return ("" if cell is None else str(cell)) == category
