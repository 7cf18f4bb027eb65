"""Cylinder functions, the solve and its convergence, copper, feeds, fields, power and network matrices."""
