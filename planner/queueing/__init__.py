"""Steady-state queueing formulas, targets, and the searches that invert them.

Modules here write `scipy.special.name` after a plain `import scipy`, which loads the submodule on first use. It is
a third of the start-up time of a one-line question, and the commonest questions never need it.
"""
