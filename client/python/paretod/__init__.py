"""The client of Paretod, a service for multi-objective optimisation of expensive simulations.

Start from `Client`, which creates a `Session` from a `Study`.
"""

__version__ = "1.0.0"
