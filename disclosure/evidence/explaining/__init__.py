"""Why a cell has its bounds, and the values that it can take."""
