"""Writes one of the benchmark's irregular precision matrices. Usage: spatial_models.py NAME FILE.npz"""
import itertools
import math
import sys
from typing import Any

import numpy as np
import scipy.sparse as sparse  # type: ignore[import]
import scipy.spatial  # type: ignore[import]

Matrix = Any
RANDOM = np.random.default_rng(1)


class Mesh:
    """Linear finite elements on the Delaunay cells of a shaken lattice, whose nodes are numbered at random."""

    def __init__(self, side: int, axes: int) -> None:
        lattice = np.array([axis.ravel() for axis in np.meshgrid(*[range(side)] * axes)]).T
        nodes = RANDOM.permutation(lattice + 0.7 * RANDOM.random(lattice.shape)) / side
        cells = scipy.spatial.Delaunay(nodes).simplices
        spans = nodes[cells[:, 1:]] - nodes[cells[:, :1]]
        boxes = np.abs(np.linalg.det(spans))
        longest = np.zeros(len(cells))
        for one, other in itertools.combinations(cells.T, 2):
            longest = np.maximum(longest, np.linalg.norm(nodes[one] - nodes[other], axis=1))
        is_plump = boxes > longest**axes / 100
        cells, spans, volumes = cells[is_plump], spans[is_plump], boxes[is_plump] / math.factorial(axes)

        # The gradient has a row for each cell and axis. A cell's hat functions sum to 1, which gives the first.
        slopes = np.linalg.inv(spans)
        slopes = np.concatenate([-slopes.sum(axis=2, keepdims=True), slopes], axis=2)
        _, corners = np.unique(cells.ravel(), return_inverse=True)
        columns = np.repeat(corners.reshape(cells.shape), axes, axis=0).ravel()
        gradient = sparse.csr_matrix((slopes.ravel(), columns, np.arange(0, len(columns) + 1, axes + 1)))
        self.stiffness = gradient.T @ sparse.diags(np.repeat(volumes, axes)) @ gradient
        self.masses = np.bincount(corners, np.repeat(volumes, axes + 1)) / (axes + 1)

    def helmholtz(self, kappa_squared: float) -> Matrix:
        return self.stiffness + sparse.diags(kappa_squared * self.masses)

    def matern(self, kappa_squared: float) -> Matrix:
        """The field of smoothness 1 in the plane (Lindgren, Rue and Lindström 2011)."""
        half = sparse.diags(self.masses**-0.5) @ self.helmholtz(kappa_squared)
        return half.T @ half


def spacetime() -> Matrix:
    """Thirty Matérn fields with a correlation of 0.9 from one to the next. A tenth of the values are observed."""
    innovations = (sparse.eye(30) - 0.9 * sparse.eye(30, k=-1)).tolil() / math.sqrt(1 - 0.9**2)
    innovations[0, 0] = 1
    prior = sparse.kron(innovations.T @ innovations, Mesh(55, 2).matern(200) / (800 * math.pi), format="csr")
    return prior + sparse.diags(np.where(RANDOM.random(prior.shape[0]) < 0.1, 4.0, 0.0))


def crossed() -> Matrix:
    """Random effects of 20,000 users and 8,000 items, from 400,000 ratings that favour the first items."""
    users, items = RANDOM.integers(20_000, size=400_000), (8000 * RANDOM.random(400_000) ** 2).astype(int)
    counts = sparse.csr_matrix((np.ones(len(users)), (users, 20_000 + items)), shape=(28_000, 28_000))
    counts += counts.T
    return counts + sparse.diags(4 + counts @ np.ones(28_000))


MODELS = {
    "matern2d": lambda: Mesh(500, 2).matern(800),
    "tet3d": lambda: Mesh(46, 3).helmholtz(25),
    "spacetime": spacetime,
    "crossed": crossed,
}

if __name__ == "__main__":
    matrix: Matrix = MODELS[sys.argv[1]]()
    sparse.save_npz(sys.argv[2], (0.5 * (matrix + matrix.T)).tocsr().sorted_indices(), compressed=False)
