"""The mathematics, in Pyomo. Nothing here solves."""
