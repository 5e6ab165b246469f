"""Forms and dialogs. Those for settings are generated from the scenario's and the catalogue's schemas."""
