"""satfolio, a parallel SAT solver, with the interface of PySAT's solvers."""

from ._solver import Solver

__all__ = ["Solver"]
