"""Each release's defects before and after shipping, for a spreadsheet."""

import csv
import io

from relgate.outputs.csv_text import safe_cell
from relgate.results.result import Result, WatchResult

_COLUMNS = (
    *("release", "shipped", "found_before", "escaped", "severe_escaped", "share_caught"),
    *("forecast", "bound", "came", "bound_held"),
)


def scorecard_text(result: Result | WatchResult) -> str:
    """A cell is empty where its figure is not known. Without earlier releases there is no row."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_COLUMNS)
    for each in result.past.scorecard if result.past else ():
        forecast, share = each.forecast, each.share_caught
        row = (
            *(each.name, str(each.date), each.caught, each.escaped, each.severe),
            share and round(share, 4),
            *((forecast.estimate, forecast.bound) if forecast else (None, None)),
            each.new,
            None if each.held is None else "yes" if each.held else "no",
        )
        writer.writerow("" if cell is None else safe_cell(cell) for cell in row)
    return text.getvalue()
