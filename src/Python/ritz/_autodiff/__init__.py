"""What `ritz.torch` and `ritz.jax` share. Nothing here imports a framework.

`calls` turns a user's arguments into a `Rule` and a flat list of tensors. A rule computes a value and its derivatives
on NumPy arrays. `nodes` makes those into operations whose own derivatives are operations again, so an adapter has only
one kind of operation to teach its framework.

Complex numbers count as pairs of real ones, as in PyTorch: a gradient g means that the loss changes by Re vdot(g, dx).
"""
