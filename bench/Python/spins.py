"""Chains of spins for the benchmarks, as Pauli terms and as the SciPy matrices that a peer would use."""
from typing import Any

import numpy as np
from scipy import sparse  # type: ignore[import]

Terms = list[tuple[float, str]]


def ising(sites: int, field: float = 1) -> Terms:
    """An open chain in a transverse field. It is critical at a field of 1."""
    return [(-1.0, f"Z{i} Z{i + 1}") for i in range(sites - 1)] + [(-field, f"X{i}") for i in range(sites)]


def heisenberg(sites: int, disorder: float = 0) -> Terms:
    """A ring of spins of one half, in random fields of up to `disorder`."""
    fields = np.random.default_rng(0).uniform(-disorder, disorder, sites)
    couplings = [(0.25, f"{axis}{i} {axis}{(i + 1) % sites}") for i in range(sites) for axis in "XYZ"]
    return couplings + [(field / 2, f"Z{i}") for i, field in enumerate(fields) if field]


def csr(terms: Terms, sites: int) -> Any:
    """The sum without stored zeros, with 32-bit indices, and real if it can be."""
    rows = np.arange(2**sites, dtype=np.int32)
    by_flip: dict[int, Any] = {}
    for coefficient, string in terms:
        flip, values = 0, np.full(len(rows), complex(coefficient))
        for axis, bit in ((factor[0], 1 << (sites - 1 - int(factor[1:]))) for factor in string.split()):
            flip |= bit if axis in "XY" else 0
            if axis in "YZ":
                values *= np.where(rows & bit, -1, 1) * (-1j if axis == "Y" else 1)
        by_flip[flip] = by_flip.get(flip, 0) + values
    entries = np.stack(list(by_flip.values()), axis=1).ravel()
    columns = (rows[:, None] ^ np.array(list(by_flip), np.int32)).ravel()
    starts = np.arange(len(rows) + 1, dtype=np.int32) * len(by_flip)
    matrix = sparse.csr_matrix((entries if entries.imag.any() else entries.real.copy(), columns, starts))
    matrix.eliminate_zeros()
    matrix.sort_indices()
    return matrix
