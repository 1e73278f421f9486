"""The readers of matrices, graphs, Pauli terms and vectors."""
from __future__ import annotations

import ctypes
import os
import threading
from ctypes import c_char_p, c_int32, c_size_t
from typing import Any, Union

import numpy as np

from ._call import Call
from ._held import describe, to_scipy
from ._native import Array, Handle, invoke
from ._sums import PauliSum

Path = Union[str, "os.PathLike[str]"]

# ritz_text.
_NOTES, _IDS, _PAULI_TERMS = range(3)

_TEXT_OPTIONS = frozenset({"delimiter", "decimal", "header", "encoding"})
_MATRIX_OPTIONS = _TEXT_OPTIONS | {"format", "variable", "weight", "ends", "symmetrize"}


class _CReading(ctypes.Structure):
    _fields_ = [
        ("struct_size", c_size_t), ("graph", c_int32), ("general", c_int32), ("symmetrize", c_int32),
        ("header", c_int32), ("delimiter", c_int32), ("decimal", c_int32), ("format", c_char_p),
        ("variable", c_char_p), ("weight", c_char_p), ("source", c_char_p), ("target", c_char_p),
        ("encoding", c_char_p),
    ]


class MatrixFile:
    """What `read` found in a file.

    Attributes
    ----------
    matrix : sparse array or PauliSum
        A SciPy array in CSR form, unless the file holds Pauli terms.
    ids : list of str
        The file's own name for each row: a node's label, or a number. It is empty for Pauli terms.
    notes : list of str
        What was merged, dropped, ignored or assumed.
    """

    def __init__(self, handle: Handle) -> None:
        self._handle, self._lock = handle, threading.Lock()
        matrix, terms = Handle.create("operator", "file_operator", handle), self._text(_PAULI_TERMS)
        self._size = describe(matrix)[0]
        pairs = [(float(number), operators) for number, operators in (term.split(" ", 1) for term in terms)]
        self.matrix = PauliSum(pairs, self._size.bit_length() - 1) if pairs else to_scipy(matrix)
        self.ids, self.notes = self._text(_IDS), self._text(_NOTES)

    def read_vector(self, path: Path, **options: Any) -> Array:
        """Read a vector for this matrix. Its file may name rows by their `ids`, in any order; those left out are 0.

        The options are `read`'s `delimiter`, `decimal`, `header` and `encoding`. Any remarks are added to `notes`.
        """
        vector, is_complex = np.empty(self._size, np.complex128), np.empty(1, np.int32)
        with self._lock:
            Call().run("file_vector", self._handle, _path(path), _to_c(options, _TEXT_OPTIONS), vector, is_complex)
            self.notes = self._text(_NOTES)
        return vector if is_complex[0] else vector.real.copy()

    def __repr__(self) -> str:
        return f"<ritz.MatrixFile of {self._size} rows, with the notes {self.notes}>"

    def _text(self, kind: int) -> list[str]:
        length = c_size_t()
        invoke("file_text", self._handle, kind, None, ctypes.byref(length))
        text = ctypes.create_string_buffer(length.value)
        invoke("file_text", self._handle, kind, text, ctypes.byref(length))
        return text.raw.decode().split("\0")[:-1]


def read(path: Path, *, graph: bool = False, general: bool = False, **options: Any) -> MatrixFile:
    """Read a matrix, a graph or Pauli terms, in any format that the command reads. The content tells which.

    A file that could mean two things is refused, and the message names the option that settles it as the command
    spells it: ``--header no`` is ``header=False`` here.

    Parameters
    ----------
    path : str or path-like
        The file, which may be gzipped.
    graph : bool, optional
        Whether to read an adjacency matrix: without loops, and with weights of 1 unless `weight` is given.
    general : bool, optional
        Whether the matrix need not be Hermitian, and edges keep their direction.
    format, variable, encoding : str, optional
        Such as "edges"; which matrix of a MATLAB file or a NumPy archive is meant; and such as "windows-1250".
    weight : str or int, optional
        The attribute that holds the edges' weights, or their column by name or by number from 1.
    ends : pair, optional
        The two columns that hold the ends of the edges.
    delimiter, decimal : str, optional
        The character between cells, and the decimal mark.
    header : bool, optional
        Whether the first row names the columns.
    symmetrize : bool, optional
        Whether to take ``(A + A.conj().T) / 2``.

    Returns
    -------
    MatrixFile

    Raises
    ------
    ValueError
        If the file is malformed or ambiguous.
    OSError
        If it cannot be opened.
    """
    reading, handle = _to_c(options, _MATRIX_OPTIONS), Handle("file")
    reading.graph, reading.general = bool(graph), bool(general)
    Call().run("file_read", _path(path), reading, handle.out)
    return MatrixFile(handle)


def _path(path: Path) -> bytes:
    os.stat(path)  # This raises the exception that Python has for a missing file.
    return os.fsencode(path)


def _to_c(options: dict[str, Any], allowed: frozenset[str]) -> _CReading:
    reading = _CReading(struct_size=ctypes.sizeof(_CReading))
    for name, value in options.items():
        if name not in allowed:
            raise TypeError(f"'{name}' is not an option of this call. It has {', '.join(sorted(allowed))}.")
        if value is None:
            continue
        if name in ("header", "symmetrize"):
            if value not in (True, False):
                raise TypeError(f"{name} must be True or False, not {value!r}.")
            setattr(reading, name, 1 if value else -1 if name == "header" else 0)
        elif name in ("delimiter", "decimal"):
            if not (isinstance(value, str) and len(value) == 1):
                raise ValueError(f"{name} must be one character, not {value!r}.")
            setattr(reading, name, ord(value))
        elif name == "ends":
            if isinstance(value, str) or len(value) != 2:
                raise ValueError(f"ends must be a pair of columns, not {value!r}.")
            reading.source, reading.target = (str(column).encode() for column in value)
        else:
            setattr(reading, name, str(value).encode())
    return reading
