"""Times the log determinant of a network's Gauss-Newton matrix, with its gradient, beside a loop written by hand.

Usage: python3 bench/Python/operators.py jax|torch|products|custom

The network has tanh layers of 9, 40, 40 and 1 units, and sees 500 rows of the Protein set. The parameters are the
logarithms of the noise variance and of a prior precision for each of its six arrays. `products` counts what default
options take, and `custom` times a custom f. matfree is timed too if it can be imported.
"""
from __future__ import annotations

import importlib
import importlib.util
import os
import sys
import time
from pathlib import Path
from typing import Any, Callable

import numpy as np
from scipy import sparse  # type: ignore[import]

import ritz

PROBES, STEPS, RUNS, SEEDS = 16, 60, 9, 20
SHAPES = [(9, 40), (40,), (40, 40), (40,), (40, 1), (1,)]
SIZES = [int(np.prod(shape)) for shape in SHAPES]
ENDS, SIZE = np.cumsum([0, *SIZES]), sum(SIZES)
OWNER = np.repeat(np.arange(len(SIZES)), SIZES)
LOGS = np.log([0.1, 1, 1, 1, 1, 1, 1])

DATA = Path(os.environ.get("RITZ_DATA", Path(__file__).resolve().parents[3] / "shared/data"))

# From a seed to the gradient.
Method = Callable[[int], Any]


def problem() -> tuple[Any, Any]:
    """The standardised inputs, and random weights."""
    inputs = np.loadtxt(DATA / "tables/CASP.csv.gz", delimiter=",", skiprows=1, max_rows=500)[:, 1:]
    random = np.random.default_rng(0)
    weights = [random.normal(size=shape).ravel() / np.sqrt(shape[0]) for shape in SHAPES]
    return (inputs - inputs.mean(0)) / inputs.std(0), np.concatenate(weights)


def network(xp: Any, inputs: Any, weights: Any) -> Any:
    W1, b1, W2, b2, W3, b3 = (weights[a:b].reshape(shape) for a, b, shape in zip(ENDS, ENDS[1:], SHAPES))
    return (xp.tanh(xp.tanh(inputs @ W1 + b1) @ W2 + b2) @ W3 + b3)[:, 0]


def jacobian() -> Any:
    """By complex steps, which need no framework."""
    inputs, weights = problem()
    return np.stack([network(np, inputs, weights + 1e-30j * unit).imag * 1e30 for unit in np.eye(SIZE)], axis=1)


def exact() -> tuple[float, Any]:
    J, priors = jacobian(), np.exp(LOGS[1:])[OWNER]
    A = J.T @ J / np.exp(LOGS[0]) + np.diag(priors)
    by_prior = np.bincount(OWNER, np.diag(np.linalg.inv(A)) * priors)
    return float(np.linalg.slogdet(A)[1]), np.array([by_prior.sum() - SIZE, *by_prior])


def signs(seed: int) -> Any:
    return np.random.default_rng(seed).choice([-1.0, 1.0], (PROBES, SIZE))


def lanczos_step(product: Any, state: Any) -> Any:
    """Each row is a probe."""
    v, previous, beta = state
    w = product(v) - beta[:, None] * previous
    alpha = (w * v).sum(1)
    w = w - alpha[:, None] * v
    beta = (w * w).sum(1) ** 0.5
    return (w / beta[:, None], v, beta), (v, alpha, beta)


def value_and_solves(xp: Any, eye: Callable[[int], Any], basis: Any, alphas: Any, betas: Any) -> Any:
    """The log determinant by quadrature, and each probe's solve. The gradient is then one backward pass."""
    below = betas.T[:, None, :] * eye(-1)
    nodes, vectors = xp.linalg.eigh(alphas.T[:, None, :] * eye(0) + below + below.mT)
    coefficients = (vectors * (vectors[:, 0] / nodes)[:, None]).sum(2)
    return SIZE * (vectors[:, 0] ** 2 * xp.log(nodes)).sum(1).mean(), xp.einsum("pk,kpn->pn", coefficients, basis)


def in_jax() -> dict[str, Method]:
    jax, jnp, calls = map(importlib.import_module, ("jax", "jax.numpy", "ritz.jax"))
    jax.config.update("jax_enable_x64", True)
    inputs, weights = map(jnp.asarray, problem())

    def matvec(v: Any, logs: Any) -> Any:
        _, push = jax.linearize(lambda w: network(jnp, inputs, w), weights)
        return jax.linear_transpose(push, weights)(push(v))[0] / jnp.exp(logs[0]) + jnp.exp(logs[1:])[OWNER] * v

    def by_hand(logs: Any, z: Any) -> Any:
        product, v = jax.vmap(matvec, (0, None)), z / SIZE**0.5
        _, run = jax.lax.scan(lambda state, _: lanczos_step(lambda x: product(x, logs), state),
                              (v, 0 * v, jnp.zeros(PROBES)), length=STEPS)
        value, solves = value_and_solves(jnp, lambda k: jnp.eye(STEPS, k=k), *run)
        return value, jax.grad(lambda logs: (solves * product(v, logs)).sum() * SIZE / PROBES)(logs)

    operator, logs, hand = ritz.Operator(matvec, SIZE), jnp.asarray(LOGS), jax.jit(by_hand)
    ours = jax.jit(jax.value_and_grad(
        lambda logs, seed: calls.logdet(operator, logs, probes=PROBES, steps=STEPS, seed=seed)))
    methods: dict[str, Method] = {
        "By hand": lambda seed: hand(logs, signs(seed))[1], "Ritz": lambda seed: ours(logs, seed)[1]}
    if importlib.util.find_spec("matfree"):
        decomp, funm = map(importlib.import_module, ("matfree.decomp", "matfree.funm"))
        integrand = funm.monte_carlo_funm_sym_logdet(decomp.tridiag_sym(STEPS, reortho="full"))
        theirs = jax.jit(jax.value_and_grad(lambda logs, z: jax.vmap(lambda v: integrand(matvec, v, logs))(z).mean()))
        methods["matfree, reorthogonalised"] = lambda seed: theirs(logs, signs(seed))[1]
    return methods


def in_torch() -> dict[str, Method]:
    torch, calls = map(importlib.import_module, ("torch", "ritz.torch"))
    inputs, weights = map(torch.from_numpy, problem())

    def outputs(w: Any) -> Any:
        return network(torch, inputs, w)

    def matvec(v: Any, logs: Any) -> Any:
        pulled = torch.func.vjp(outputs, weights)[1](torch.func.jvp(outputs, (weights,), (v,))[1])[0]
        return pulled / logs[0].exp() + logs[1:].exp()[OWNER] * v

    def by_hand(seed: int) -> Any:
        logs, product = torch.from_numpy(LOGS), torch.func.vmap(matvec, (0, None))
        v = torch.from_numpy(signs(seed)) / SIZE**0.5
        state, run = (v, 0 * v, torch.zeros(PROBES)), []
        for _ in range(STEPS):
            state, kept = lanczos_step(lambda x: product(x, logs), state)
            run.append(kept)
        stacked = map(torch.stack, zip(*run))
        _, solves = value_and_solves(torch, lambda k: torch.from_numpy(np.eye(STEPS, k=k)), *stacked)
        return torch.autograd.grad((solves * product(v, logs.requires_grad_())).sum() * SIZE / PROBES, logs)[0]

    def ours(seed: int) -> Any:
        logs = torch.tensor(LOGS, requires_grad=True)
        value = calls.logdet(ritz.Operator(matvec, SIZE), logs, probes=PROBES, steps=STEPS, seed=seed)
        return torch.autograd.grad(value, logs)[0]

    return {"By hand": by_hand, "Ritz": ours}


def race(methods: dict[str, Method], runs: int) -> tuple[dict[str, float], dict[str, list[Any]]]:
    """The methods take turns. It returns each one's median time, and its answers."""
    times: dict[str, list[float]] = {name: [] for name in methods}
    answers: dict[str, list[Any]] = {name: [] for name in methods}
    for seed in range(-1, runs):
        for name, method in methods.items():
            start = time.perf_counter()
            answers[name].append(np.asarray(method(seed + 1)))
            times[name].append(time.perf_counter() - start)
    return {name: float(np.median(times[name][1:])) for name in methods}, answers


def frameworks(methods: dict[str, Method]) -> None:
    gradient = exact()[1]
    times, answers = race(methods, SEEDS - 1)
    print("| | Seconds | Over the loop by hand | The gradient's error |\n|---|---|---|---|")
    for name, seconds in times.items():
        error = np.linalg.norm(answers[name] - gradient) / np.sqrt(SEEDS) / np.linalg.norm(gradient)
        print(f"| {name} | {seconds:.3f} | {seconds / times['By hand']:.2f} | {error:.2%} |")


def products() -> None:
    J, priors, count = jacobian(), np.exp(LOGS[1:])[OWNER], 0

    def multiply(X: Any) -> Any:
        nonlocal count
        count += X.shape[1]
        return J.T @ (J @ X) / np.exp(LOGS[0]) + priors[:, None] * X

    print(f"The log determinant is {exact()[0]:.3f}.")
    for solver in ("auto", "lanczos"):
        count = 0
        result = ritz.logdet(ritz.CallbackOperator.from_blocks(SIZE, multiply), solver=solver)
        print(f"{solver}: {result.value:.3f} ± {result.error:.2g}, {result.status}, {result.solver}, {count} products")


def custom() -> None:
    f = ritz.Function.custom(np.log, np.reciprocal)
    print("| Rows | Call | log, ms | Custom, ms | Ratio |\n|---|---|---|---|---|")
    for side in (100, 300):
        line = sparse.diags([-1.0, 2.05, -1.0], [-1, 0, 1], shape=(side, side))
        A, u = ritz.SparseMatrix(sparse.kronsum(line, line)), np.random.default_rng(0).normal(size=side**2)
        jobs: dict[str, Callable[[Any], Any]] = {
            "form": lambda f: ritz.form(A, f, u),
            "form with its gradient": lambda f: ritz.form(A, f, u, gradient=True),
            "trace": lambda f: ritz.trace(A, f, solver="lanczos"),
        }
        for name, job in jobs.items():
            own, given = race({"log": lambda _: job("log").value, "custom": lambda _: job(f).value}, RUNS)[0].values()
            print(f"| {side**2:,} | {name} | {1e3 * own:.1f} | {1e3 * given:.1f} | {given / own:.1f} |")


if __name__ == "__main__":
    modes = {"jax": lambda: frameworks(in_jax()), "torch": lambda: frameworks(in_torch()),
             "products": products, "custom": custom}
    if len(sys.argv) != 2 or sys.argv[1] not in modes:
        sys.exit(__doc__)
    modes[sys.argv[1]]()
