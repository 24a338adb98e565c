"""Steady-state queueing formulas, targets, and the searches that invert them.

Modules here write `scipy.special.name` after a plain `import scipy`, which loads the submodule on first use. It is
slow to load, and the commonest one-line questions never need it.
"""
