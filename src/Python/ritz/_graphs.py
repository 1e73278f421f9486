"""The Laplacians of a graph."""
from __future__ import annotations

from typing import Any

from ._call import Call
from ._held import to_scipy
from ._native import Handle
from ._operators import operand


def laplacian(adjacency: Any, *, normalized: bool = False) -> Any:
    """Return the Laplacian of an undirected graph, as a SciPy array in CSR form that stores its whole diagonal.

    Parameters
    ----------
    adjacency : sparse matrix, array_like or SparseMatrix
        The weights of the edges, which must not be negative. Loops are ignored.
    normalized : bool, optional
        Whether to give ``I - D**-0.5 @ A @ D**-0.5`` instead of ``D - A``. A node without edges gets a row of zeros.

    Examples
    --------
    >>> import ritz
    >>> ritz.laplacian([[0, 2], [2, 0]]).toarray()
    array([[ 2., -2.],
           [-2.,  2.]])
    """
    export = "graph_normalized_laplacian" if normalized else "graph_laplacian"
    return to_scipy(Handle.create("operator", export, operand(adjacency, False).handle(Call())))
