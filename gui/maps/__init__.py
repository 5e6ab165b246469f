"""The map: drawing, tools, background tiles and export."""
