"""The windows that a file shows: each table whole if it is small, and otherwise the parts with the worst findings."""

from disclosure.reports.picture.model import Picture, Spot, Window


def excerpts(picture: Picture, most: int, cells: int, columns: int) -> list[Window]:
    """Return up to `most` windows, worst first, and more if a kind of finding would go unseen.

    Each has so many `cells` and `columns`, or twice the cells if that gives a table all its rows.
    """
    windows: list[Window] = []

    def add(spot: Spot, found: bool = True) -> None:
        height, width = picture.panes[spot.pane].shape
        # A narrow table is not run to thousands of rows.
        rows = cells // max(min(width, columns), columns // 4)
        if height <= 2 * rows:
            rows = height
        elif not found:
            rows //= 8  # enough to see how it was read
        windows.append(picture.around(spot, rows, columns))

    for look in picture.counts:
        if look.fails and not any(look in cell.looks for window in windows for cell in window.filled):
            add(picture.firsts(look)[0])
    firsts: dict[int, Spot] = {}
    for look in (look for look in picture.counts if look.fails):
        for spot in picture.firsts(look):
            firsts.setdefault(spot.pane, spot)
    for pane in dict.fromkeys([*firsts, *range(len(picture.panes))]):
        if len(windows) < most and all(window.number != pane for window in windows):
            add(firsts.get(pane, Spot(pane, 0, 0)), pane in firsts)
    return windows


def left_out(picture: Picture, windows: list[Window]) -> str:
    """Say what the windows do not show, if anything."""
    tables = len(picture.panes) - len({window.number for window in windows})
    said = ["Only parts of the larger tables are shown."] if any(window.extent for window in windows) else []
    if tables:
        said.append(f"{tables:,} of the {len(picture.panes):,} tables {'is' if tables == 1 else 'are'} not shown.")
    return " ".join([*said, "The legend counts every finding, and the app shows them all."]) if said else ""
