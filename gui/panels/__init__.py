"""The docks around the map. Each is a view on the workspace."""
