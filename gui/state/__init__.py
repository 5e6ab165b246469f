"""What the app knows and does, free of Qt: the project, its history, and the work that runs beside the window."""
