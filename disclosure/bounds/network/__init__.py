"""Programs that are networks, such as two maps of one territory, where a maximum flow gives each bound exactly."""
