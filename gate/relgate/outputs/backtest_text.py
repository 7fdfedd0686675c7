"""A backtest for the terminal."""

from relgate.backtesting.result import Backtest
from relgate.outputs.tables.backtest import comparison_table, release_table
from relgate.outputs.tables.ship_days import bad_releases_table, limits_table
from relgate.outputs.terminal import joined, labelled, table_lines, wrapped
from relgate.wording import listed

_MOST_RELEASES_SHOWN = 15


def backtest_text(result: Backtest) -> str:
    blocks = [wrapped("", result.summary)]
    if result.releases or not result.ship_days:
        blocks += [table_lines(comparison_table(result)), _releases(result)]
    if days := result.ship_days:
        blocks += [
            wrapped("", "" if days.advice in result.summary else days.advice),
            wrapped("", days.whole or ""),
            table_lines(limits_table(result, days)),
            table_lines(bad_releases_table(days)),
        ]
    return joined(*blocks, _notes(result))


def _releases(result: Backtest) -> list[str]:
    shown, heading = list(result.releases), "Each release"
    if len(shown) > _MOST_RELEASES_SHOWN:
        shown = [each for each in shown if each.gate and each.gate.wrong][:_MOST_RELEASES_SHOWN]
        heading = "Wrong passes (--json has every release)"
    return table_lines(release_table(result, heading, shown))


def _notes(result: Backtest) -> list[str]:
    skipped = [f"{each.name} ({each.reason})" for each in result.skipped]
    rows = [
        ("Rule", result.rule.text if result.releases else ""),
        ("Skipped", listed(skipped)),
        ("Calibration", result.calibrated.text if result.calibrated else ""),
        *(("Warning", warning) for warning in result.warnings),
    ]
    return labelled(rows, 13)
