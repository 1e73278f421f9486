"""Exceptions, warnings, Ctrl-C, threads and fork."""
import math
import os
import signal
import subprocess
import sys
import threading
import unittest
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import ritz
from problems import Case, grid, random_vector

A, U = grid(30)[0], random_vector(900)


class Mine(Exception):
    pass


def fail(*_):
    raise Mine


class Failures(Case):
    def test_each_failure_has_its_exception(self):
        with self.assertRaisesRegex(ritz.NotHermitianError, "general=True"):
            ritz.logdet([[2, 1], [0, 2]])
        for solver in ("lanczos", "direct"):
            with self.assertRaises(ritz.DomainError):
                ritz.logdet(A, shift=-1, solver=solver)
        with self.assertRaises(FloatingPointError):
            ritz.apply(A, ritz.Function.exp(1000), U)
        with self.assertRaisesRegex(MemoryError, "budget"):
            ritz.logdet(A, memory_budget=100)
        with self.assertRaisesRegex(ValueError, "not a function"):
            ritz.trace(A, "tan")

    def test_a_missed_tolerance_warns_at_the_callers_line(self):
        with self.assertWarnsRegex(ritz.ConvergenceWarning, "max_steps") as caught:
            r = ritz.form(A, "log", U, max_steps=4)
        self.assertEqual((caught.filename, r.converged, r.status), (__file__, False, "step_limit"))
        with self.assertWarnsRegex(ritz.ConvergenceWarning, "max_probes"):
            ritz.logdet(A, max_probes=16, tol=1e-7)
        with self.assertWarnsRegex(ritz.ConvergenceWarning, "gradient_tol"):
            self.assertTrue(ritz.logdet(A, gradient=True, probing="random", tol=0.1).converged)

    def test_a_fixed_depth_warns_only_with_a_tolerance(self):
        self.assertFalse(ritz.form(A, "log", U, steps=4).converged)
        with self.assertWarns(ritz.ConvergenceWarning):
            ritz.form(A, "log", U, steps=4, tol=1e-8)

    def test_a_callbacks_exception_comes_back_out(self):
        for matrix, f in [
            (ritz.CallbackOperator(900, fail, 1, np.dot), "log"),
            (ritz.CallbackOperator(900, A.dot, 1, fail), "log"),
            (A, ritz.Function.custom(fail, math.cos)),
            (A, ritz.Function.custom(math.sin, fail)),
        ]:
            with self.assertRaises(Mine):
                ritz.form(matrix, f, U, gradient=True)
            with self.assertRaises(Mine):
                ritz.trace(matrix, f, gradient=True, probes=8)
        self.assertTrue(ritz.logdet(A).converged)


class Processes(Case):
    def test_ctrl_c_interrupts_and_leaves_ritz_working(self):
        large = grid(300, shift=1e-3)[0]
        endless = {"probes": 80_000, "steps": 20_000, "probing": "random"}
        self.addCleanup(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler))
        for matrix in (large, ritz.CallbackOperator(large.shape[0], large.dot)):
            threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
            with self.assertRaises(KeyboardInterrupt):
                ritz.logdet(matrix, **endless)
            self.assertTrue(ritz.logdet(A).converged)

    def test_threads_share_a_matrix(self):
        kept = ritz.SparseMatrix(A)
        with ThreadPoolExecutor(4) as pool:
            values = set(pool.map(lambda _: ritz.logdet(kept, solver="lanczos").value, range(8)))
        self.assertEqual(values, {ritz.logdet(A, solver="lanczos").value})

    @unittest.skipUnless(sys.platform == "linux", "It reads /proc")
    def test_a_limit_on_the_address_space_gives_a_result_or_an_exception(self):
        program = """
import mmap, resource, sys, ritz

held = mmap.mmap(-1, 6 << 30, prot=mmap.PROT_READ, flags=mmap.MAP_PRIVATE)
used = int(open("/proc/self/statm").read().split()[0]) * mmap.PAGESIZE
resource.setrlimit(resource.RLIMIT_AS, (used + (int(sys.argv[1]) << 20),) * 2)
try:
    print(ritz.logdet([[1]]).value)
except RuntimeError as error:
    print(error)
"""
        for megabytes, expected in (("3000", "^0.0"), ("650", "^0.0"), ("200", "ulimit -v")):
            output = subprocess.run([sys.executable, "-c", program, megabytes], capture_output=True, text=True)
            self.assertRegex(output.stdout, expected, output.stderr)

    def test_a_forked_child_works_before_the_first_call_and_raises_after_it(self):
        program = """
import multiprocessing, ritz

def in_child():
    with multiprocessing.get_context("fork").Pool(1) as pool:
        return pool.apply_async(ritz.logdet, ([[1]],)).get(30).value

print(in_child(), ritz.logdet([[1]]).value)
try:
    in_child()
except RuntimeError as error:
    print(error)
"""
        output = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, timeout=90)
        self.assertRegex(output.stdout, r"^0.0 0.0\nRitz cannot run in a forked child", output.stderr)
