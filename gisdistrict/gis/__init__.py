"""From the planner's files to a District: footprints, attributes, streets and the topology."""

from .district import District, Inputs
from .reading import FIELDS, list_layers, read_district
from .routes import route_tree, site
from .selection import select

__all__ = ["FIELDS", "District", "Inputs", "list_layers", "read_district", "route_tree", "select", "site"]
