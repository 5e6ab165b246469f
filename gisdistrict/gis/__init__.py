"""From the planner's files to a District: footprints, attributes, streets and the topology."""

from .district import FIELDS, District, Inputs
from .layers import list_layers
from .reading import read_district
from .routes import route_tree, site
from .selection import select

__all__ = ["FIELDS", "District", "Inputs", "list_layers", "read_district", "route_tree", "select", "site"]
