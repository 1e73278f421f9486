"""Test matrices, and dense oracles that share nothing with Ritz."""
import re
import unittest
import warnings
from pathlib import Path

import numpy as np
from scipy import linalg, sparse

ROOT = Path(__file__).resolve().parents[2]


class Case(unittest.TestCase):
    """A test in which a warning that was not expected is a failure."""

    def setUp(self):
        caught = warnings.catch_warnings()
        caught.__enter__()
        self.addCleanup(caught.__exit__, None, None, None)
        warnings.simplefilter("error", RuntimeWarning)

    def assertNear(self, actual, expected, tolerance=1e-9):
        actual, expected = dense(actual), dense(expected)
        self.assertEqual(actual.shape, expected.shape)
        self.assertLessEqual(np.linalg.norm(actual - expected), tolerance * np.linalg.norm(expected))


def dense(matrix):
    return matrix.toarray() if sparse.issparse(matrix) else np.asarray(matrix)


def grid(side, dimensions=2, shift=0.5):
    """The Laplacian of a grid with fixed edges, plus a shift, and its eigenvalues."""
    line = sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(side, side))
    waves = 2 - 2 * np.cos(np.arange(1, side + 1) * np.pi / (side + 1))
    matrix, eigenvalues = line, waves
    for _ in range(dimensions - 1):
        matrix, eigenvalues = sparse.kronsum(matrix, line, format="csr"), np.add.outer(eigenvalues, waves).ravel()
    return sparse.csr_matrix(matrix + shift * sparse.identity(len(eigenvalues))), eigenvalues + shift


def random_vector(size, is_complex=False, seed=0):
    random = np.random.default_rng(seed)
    return random.normal(size=size) + 1j * random.normal(size=size) if is_complex else random.normal(size=size)


def random_matrix(size, is_complex=False, general=False, seed=0):
    """A sparse matrix whose eigenvalues have real parts of at least 1."""
    entries = random_vector((size, size), is_complex, seed) * (random_vector((size, size), seed=seed + 99) > 0.8)
    entries = entries if general else entries + entries.conj().T
    entries /= np.linalg.norm(entries, 2)
    return sparse.csr_matrix(entries + 2 * np.eye(size))


def frechet(f, matrix, direction):
    """The derivative of f(matrix + t direction) at t = 0, from f of the doubled matrix."""
    matrix, direction, size = dense(matrix), dense(direction), matrix.shape[0]
    return f(np.block([[matrix, direction], [np.zeros_like(matrix), matrix]]))[:size, size:]


def evolution(matrix):
    return linalg.expm(-0.5j * matrix)


def python_blocks(page):
    return re.findall(r"^```python\n(.*?)^```", (ROOT / page).read_text("utf-8"), re.MULTILINE | re.DOTALL)


PAULI = {"I": np.eye(2), "X": np.array([[0, 1], [1, 0]]), "Y": np.array([[0, -1j], [1j, 0]]), "Z": np.diag([1, -1])}


def pauli_matrix(string, sites):
    """A string such as "X0 Z2" as a Kronecker product, in which site 0 comes first."""
    axes, matrix = {int(factor[1:]): factor[0] for factor in string.split() if factor != "I"}, np.eye(1)
    for site in range(sites):
        matrix = np.kron(matrix, PAULI[axes.get(site, "I")])
    return matrix
