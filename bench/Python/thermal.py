"""Families of traces against their hardest member, and thermal quantities against NumPy and SciPy by hand.

    python bench/Python/thermal.py [spins] [members] [lattice]

Each time is the median of three runs in which the rivals take turns. Errors are true ones, from closed forms.
"""
import statistics
import sys
import time
from typing import Any, Callable

import numpy as np
from scipy import fft, linalg, sparse, special  # type: ignore[import]

import ritz
from ritz import Function
from spins import csr, ising

RUNS = 3


def race(*rivals: Callable[[int], Any]) -> list[tuple[float, list[Any]]]:
    """Each rival's median time, and its answer for each seed."""
    times: list[list[float]] = [[] for _ in rivals]
    answers: list[list[Any]] = [[] for _ in rivals]
    for seed in range(RUNS):
        for k, rival in enumerate(rivals):
            start = time.perf_counter()
            answers[k].append(rival(seed))
            times[k].append(time.perf_counter() - start)
    return [(statistics.median(own), found) for own, found in zip(times, answers)]


def rms(found: list[Any], exact: Any) -> float:
    return float(np.sqrt(np.mean(abs(np.array(found) - exact)**2)))


def finite_temperature_lanczos(H: Any, field: Any, betas: Any, probes: int, steps: int, seed: int) -> Any:
    """Jaklič and Prelovšek's method on blocks of probes, with no stored basis: log Z and the field's average."""
    nodes, weights, observed = [], [], []
    for block in np.random.default_rng(seed).choice([-1.0, 1.0], (probes // 16, H.shape[0], 16)):
        v = block / np.sqrt(len(block))
        left, previous, (alphas, betas_of_t, overlaps) = field @ v, np.zeros_like(v), np.zeros((3, steps, 16))
        for j in range(steps):
            overlaps[j] = np.einsum("ij,ij->j", left, v)
            w = H @ v
            previous *= betas_of_t[j - 1]
            w -= previous
            alphas[j] = np.einsum("ij,ij->j", v, w)
            w -= np.multiply(v, alphas[j], out=previous)
            betas_of_t[j] = np.sqrt(np.einsum("ij,ij->j", w, w))
            w /= betas_of_t[j]
            previous, v = v, w
        for c in range(16):
            x, Q = linalg.eigh_tridiagonal(alphas[:, c], betas_of_t[:-1, c])
            nodes.append(x)
            weights.append(Q[0]**2)
            observed.append(Q[0] * (overlaps[:, c] @ Q))
    x = np.concatenate(nodes)
    factors = np.exp(-np.outer(betas, x - x.min()))
    z = factors @ np.concatenate(weights)
    return np.log(z * H.shape[0] / probes) - betas * x.min(), factors @ np.concatenate(observed) / z


def spins(sites: int = 16) -> None:
    def modes(h: float) -> Any:
        return linalg.svdvals(h * np.eye(sites) + np.eye(sites, k=1))

    betas, step = np.geomspace(0.1, 10, 50), 1e-5
    x = np.outer(betas, modes(1))
    exact = np.logaddexp(x, -x).sum(axis=1), np.tanh(x) @ (modes(1 + step) - modes(1 - step)) / (2 * step)
    terms = [(1.0, f"X{i}") for i in range(sites)]
    H, field, stored = ritz.PauliSum(ising(sites)), ritz.PauliSum(terms), (csr(ising(sites), sites), csr(terms, sites))

    def by_ritz(seed: int, **options: Any) -> Any:
        r = ritz.thermal(H, betas, [field], seed=seed, **options)
        return r.log_partition, r.averages[:, 0]

    names = ["NumPy, 32 probes", "NumPy, 192 probes", "Ritz, 32 probes", "Ritz, 64 probes", "Ritz, tol=0.05"]
    results = race(
        lambda seed: finite_temperature_lanczos(*stored, betas, 32, 50, seed),
        lambda seed: finite_temperature_lanczos(*stored, betas, 192, 50, seed),
        lambda seed: by_ritz(seed, probes=32),
        lambda seed: by_ritz(seed, probes=64),
        lambda seed: by_ritz(seed, tol=0.05))
    print("| | Seconds | Error in log Z | Error in the field |\n|---|---|---|---|")
    for name, (seconds, found) in zip(names, results):
        errors = (rms([answer[k] for answer in found], exact[k]) for k in (0, 1))
        print(f"| {name} | {seconds:.2f} |", " | ".join(f"{error:.2g}" for error in errors), "|")


def members(side: int = 256) -> None:
    line = sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(side, side))
    grid, x = sparse.kronsum(line, line).tocsr(), np.linspace(0.001, 1, 1000)
    print("| Family of 1,000 | Seconds | Its hardest member alone | Ratio |\n|---|---|---|---|")
    jobs: list[tuple[str, Any, Any, Any]] = [
        ("exp on a grid", grid, Function.exp(-5 * x), None),
        ("Fermi functions on a grid", grid, Function.fermi(5, 1 + 6 * x), None),
        ("Resolvents on a grid", grid, Function.resolvent(1 + 6 * x + 0.2j), 3e-3),
        ("exp on 16 spins", ritz.PauliSum(ising(16)), Function.exp(-0.5 * x), 1e-2),
    ]
    for name, A, family, tol in jobs:
        hardest = list(family)[int(np.argmax(ritz.trace(A, family, tol=tol).relative_error))]
        (together, _), (alone, _) = race(
            lambda seed: ritz.trace(A, family, tol=tol, seed=seed),
            lambda seed: ritz.trace(A, hardest, tol=tol, seed=seed))
        print(f"| {name} | {together:.2f} | {alone:.2f} | {together / alone:.2f} |")


def hofstadter(side: int, beta: float, mu: float) -> tuple[Any, float, Any]:
    """A torus with a quarter flux quantum in each cell. Bloch's theorem gives its free energy and density matrix."""
    x, y = np.divmod(np.arange(side * side), side)
    potential, site = np.array([0.3, -0.1, 0.2, -0.4]), np.arange(side * side)
    rows = np.concatenate([site, (x + 1) % side * side + y, x * side + (y + 1) % side])

    def hermitian(values: list[Any]) -> Any:
        half = sparse.csr_matrix((np.concatenate([values[0] / 2, *values[1:]]), (rows, np.tile(site, 3))))
        return (half + half.conj().T).tocsr()

    a = np.arange(4)
    kx, ky = (2 * np.pi / side * k.ravel()[:, None] for k in np.mgrid[:side // 4, :side])
    bloch = np.zeros((len(kx), 4, 4), complex)
    bloch[:, (a + 1) % 4, a] = -np.exp(-1j * kx)
    bloch += bloch.conj().transpose(0, 2, 1)
    bloch[:, a, a] = potential - 2 * np.cos(np.pi * a / 2 - ky)
    energies, Q = np.linalg.eigh(bloch)
    F = Q * special.expit(beta * (mu - energies))[:, None] @ Q.conj().transpose(0, 2, 1)
    entries = F[:, a, a], F[:, (a + 1) % 4, a] * np.exp(1j * kx), F[:, a, a] * np.exp(1j * ky)
    H = hermitian([potential[x % 4], -np.ones(len(x)), -1j**(x % 4)])
    free_energy = -np.logaddexp(0, beta * (mu - energies)).sum() / beta
    return H, free_energy, hermitian([entry.mean(axis=0)[x % 4] for entry in entries])


def kernel_polynomials(H: Any, beta: float, mu: float, degree: int, colors: Any, probes: int, seed: int) -> Any:
    """Chebyshev series on random phases, with one probe for each colour if there are several."""
    reach, count, rng = 3.3, colors.max() + 1, np.random.default_rng(seed)
    x = beta * (mu - reach * np.cos(np.pi * (np.arange(4096) + 0.5) / 4096))
    fermi, grand = (fft.dct(f)[:degree] / 4096 for f in (special.expit(x), -np.logaddexp(0, x) / beta))
    fermi[0], grand[0] = fermi[0] / 2, grand[0] / 2
    twice, listed, free_energy, density = H * (2 / reach), H.tocoo(), 0.0, np.zeros(H.nnz, complex)
    for first in range(0, probes, 8):
        z = np.exp(2j * np.pi * rng.random((len(colors), 8))) * (colors[:, None] == (first + np.arange(8)) % count)
        previous, v, y = z, twice @ z / 2, (fermi[0] * z).ravel()
        free_energy += grand[0] * np.vdot(z, z).real
        for k in range(1, degree):
            y = linalg.blas.zaxpy(v.ravel(), y, a=fermi[k])
            free_energy += grand[k] * np.vdot(z, v).real
            w = twice @ v
            w -= previous
            previous, v = v, w
        density += np.einsum("ij,ij->i", y.reshape(z.shape)[listed.row], z[listed.col].conj())
    half = sparse.csr_matrix((density * count / probes / 2, H.indices, H.indptr))
    return free_energy * count / probes, half + half.conj().T


def lattice(side: int = 316, beta: float = 20, mu: float = -0.3) -> None:
    H, free_energy, density = hofstadter(side, beta, mu)
    x, y = np.divmod(np.arange(side * side), side)

    def by_gradient(seed: int) -> Any:
        r = ritz.trace(H, Function.grand_potential(beta, mu), gradient=True, probes=64, seed=seed)
        return r.value, r.gradient.T

    def by_entries(seed: int) -> Any:
        return (ritz.trace(H, Function.grand_potential(beta, mu), seed=seed).value,
                ritz.entries(H, Function.fermi(beta, mu), probes=64, tol=0.2, seed=seed).value)

    names = ["SciPy, 32 random probes", "SciPy, 96 colours", "Ritz, the gradient", "Ritz, entries"]
    results = race(
        lambda seed: kernel_polynomials(H, beta, mu, 50, 0 * x, 32, seed),
        lambda seed: kernel_polynomials(H, beta, mu, 60, (x + 21 * y) % 96, 96, seed),
        by_gradient, by_entries)
    print("| | Seconds | Error in the free energy | Error in the density matrix |\n|---|---|---|---|")
    for name, (seconds, found) in zip(names, results):
        error = np.mean([linalg.norm((own - density).data) for _, own in found]) / linalg.norm(density.data)
        print(f"| {name} | {seconds:.2f} | {rms([own / free_energy for own, _ in found], 1):.2g} | {error:.2g} |")


if __name__ == "__main__":
    tables: dict[str, Callable[[], None]] = {"spins": spins, "members": members, "lattice": lattice}
    for table in sys.argv[1:] or tables:
        tables[table]()
