"""How much each edge of a graph matters, and how central each node is.

Both calls count the walks in the graph, and give a walk of length k the weight ``beta**k / k!``. They take the graph's
adjacency matrix, in which entry (i, j) is the weight of the edge from i to j.
"""
from __future__ import annotations

import operator
from typing import Any, Optional

import numpy as np

from . import _arrays, _forms, _options
from ._job import Job
from ._native import Handle
from ._results import Centralities, FormResult

__all__ = ["Centralities", "analyze", "centralities"]

_ALL_NODES = -1


def analyze(
    A: Any, *, beta: float = 1, node: Optional[int] = None, shift: float = 0, directed: bool = False, **options: Any
) -> FormResult:
    """Compute a graph's communicability, and how sensitive it is to every edge.

    Parameters
    ----------
    A : sparse matrix, array_like or SparseMatrix
        A real adjacency matrix.
    beta : float, optional
        A larger value gives long walks more weight.
    node : int, optional
        With it, the value is entry (node, node) of ``expm(beta * A)``. Without it, the value is the sum of all entries.
    shift : float, optional
        Uses ``A + shift * I``, which only scales the value.
    directed : bool, optional
        Whether `A` need not be symmetric.
    **options
        See ``help(ritz)``. The default `tol` is 1e-10.

    Returns
    -------
    FormResult
        Its `gradient` and `sensitivity` are those of the value's logarithm, so they do not overflow. An undirected
        edge has two entries, and its effect is their sum.
    """
    job = Job(A, directed, 0, options, _options.KRYLOV)
    if node is not None and not 0 <= operator.index(node) < job.matrix.size:
        raise ValueError(f"node must lie between 0 and {job.matrix.size - 1}, not {node}.")
    handle = Handle("sensitivity")
    fields = job.run("network_analyze", _arrays.real(beta, "beta"), _ALL_NODES if node is None else int(node),
                     _arrays.real(shift, "shift"), job.options, job.result, handle.out)
    return _forms.form_result(job, fields, handle, is_complex=False)


def centralities(
    A: Any, centrality: str, *, beta: float = 1, shift: float = 0, directed: bool = False, **options: Any
) -> Centralities:
    """Compute every node's centrality, each to the tolerance relative to its own size.

    Parameters
    ----------
    A, beta, shift, directed
        As for `analyze`. Neither `beta` nor a weight may be negative.
    centrality : {"total", "subgraph"}
        The row sums of ``expm(beta * A)``, or its diagonal.
    **options
        `tol`, `steps`, `max_steps` and `threads`. See ``help(ritz)``.

    Returns
    -------
    Centralities
    """
    kind = _options.choice("centrality", centrality, ("total", "subgraph"))
    job = Job(A, directed, 0, options, _options.SERIES)
    values, logs, errors = (np.empty(job.matrix.size) for _ in range(3))
    fields = job.run("network_centralities", kind, _arrays.real(beta, "beta"), _arrays.real(shift, "shift"),
                     job.options, job.result, values, logs, errors)
    return Centralities(value=values, log_value=logs, relative_errors=errors, **fields)
