"""The public names and parameters are frozen in surface.txt. A release may add lines to it, but never removes one."""
import dataclasses
import inspect
import unittest
from pathlib import Path

import ritz
from ritz import _options


def describe(name, member):
    if member is ritz.SparseMatrix:
        yield from (f"{name}.{attribute}" for attribute in vars(member([[1]])) if attribute[0] != "_")
    if dataclasses.is_dataclass(member):
        yield from (f"{name}.{field.name}" for field in dataclasses.fields(member) if field.name[0] != "_")
    if inspect.isclass(member):
        bases = [base.__name__ for base in member.__bases__ if issubclass(base, Exception)]
        yield f"{name} is {bases[0]}" if bases else name
        for attribute in vars(member):
            # scikit-learn adds methods of its own, whose names end in _request.
            if attribute[0] != "_" and not attribute.endswith("_request") and callable(getattr(member, attribute)):
                yield from describe(f"{name}.{attribute}", getattr(member, attribute))
    if inspect.isroutine(member) or member in (
            ritz.SparseMatrix, ritz.CallbackOperator, ritz.Operator, ritz.PauliSum, ritz.LinearCombination,
            ritz.gp.GaussianProcessRegressor):
        signature = inspect.signature(member)
        parameters = [parameter.replace(annotation=parameter.empty) for parameter in signature.parameters.values()]
        yield f"{name}{signature.replace(parameters=parameters, return_annotation=signature.empty)}"


def surface():
    try:
        import ritz.jax
        import ritz.torch
    except ImportError:
        raise unittest.SkipTest("PyTorch or JAX is not installed") from None
    lines = [f"option {name}" for name in _options.LOGDET]
    for module in (ritz, ritz.gp, ritz.hamiltonian, ritz.network, ritz.torch, ritz.jax):
        for name in module.__all__:
            lines += describe(f"{module.__name__}.{name}", getattr(module, name))
    return sorted(lines)


def extends(new, old):
    """Whether a line is an older one, or is that signature with further optional keywords."""
    (start, _, keywords), (old_start, _, old_keywords) = (line.rstrip(")").partition(", *, ") for line in (new, old))
    keywords, old_keywords = set(keywords.split(", ")), set(old_keywords.split(", "))
    return start == old_start and keywords >= old_keywords and all("=" in added for added in keywords - old_keywords)


class Surface(unittest.TestCase):
    maxDiff = None

    def test_the_surface_is_the_frozen_one(self):
        found, frozen = surface(), Path(__file__).with_name("surface.txt").read_text("utf-8").splitlines()
        self.assertEqual([line for line in found if line not in frozen], [])
        self.assertEqual([line for line in frozen if not any(extends(new, line) for new in found)], [])

    def test_nothing_else_is_public_and_all_is_documented(self):
        self.assertEqual({name for name in vars(ritz) if name[0] != "_"} - {"gp", "jax", "torch"}, set(ritz.__all__))
        self.assertEqual([name for name in ritz.__all__ if not getattr(ritz, name).__doc__], [])
        self.assertEqual([name for name in _options.LOGDET if name not in ritz.__doc__], [])
