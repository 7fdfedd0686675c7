"""`relgate backtest`: how forecasts made in the past turned out."""

from dataclasses import replace

from relgate.backtesting.releases import source_names
from relgate.backtesting.run import backtest
from relgate.cli.parser import Call
from relgate.forecast.calibration import calibration_text
from relgate.history.loading import Context
from relgate.outputs.backtest_text import backtest_text
from relgate.outputs.console import Console
from relgate.outputs.delivery import deliver, destinations, render


def run(call: Call, console: Console) -> int:
    settings = call.settings()
    settings = replace(settings, source=source_names(settings))
    places = destinations(settings, ("json", "html", "save_calibration"))
    result = backtest(settings, Context(progress=console.progress))

    def document(name: str) -> str:
        if name == "save_calibration" and result.calibrated:
            return calibration_text(result.calibrated.calibration)
        return render(result, name)

    deliver(places, document, backtest_text(result), console)
    return 0
