"""The report: one HTML file that needs no network and no script."""

from collections.abc import Sequence

from relgate.backtest.result import Backtest
from relgate.outputs.past_verdict import PastVerdict
from relgate.outputs.report.backtest import backtest_page
from relgate.outputs.report.pages import page_of
from relgate.outputs.report.render import render_page
from relgate.result import Study


def html_text(result: Study | Backtest, past: Sequence[PastVerdict] = ()) -> str:
    page = backtest_page(result) if isinstance(result, Backtest) else page_of(result, past)
    return render_page(page)
