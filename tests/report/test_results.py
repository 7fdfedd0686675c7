"""A result is plain data, and all that its outputs need."""

import io
import pickle
from collections import Counter
from pathlib import Path

import pytest

import relgate
from relgate import pipeline
from relgate.forecast import forecaster
from relgate.history.history import History
from relgate.history.loading import Context
from relgate.models.fitting.fit import Fit
from relgate.settings.config import load_settings
from support import cli
from support.histories import counts_file, defects_file, fading, still_open
from support.report import report, rows_of

COUNTS = [30, 22, 14, 9, 7, 3, 2, 1]
EVERY_FORMAT = ("json", "html", "markdown", "junit", "csv")


class PlainPickler(pickle.Pickler):
    def persistent_id(self, value):
        assert not isinstance(value, forecaster.Forecaster | History | Fit)


def tracker_export():
    named = {"priority": "Major", "component": "core"}
    return defects_file([*fading(**named), still_open(30, **named)])


@pytest.mark.parametrize("source", [tracker_export, lambda: counts_file(COUNTS)])
@pytest.mark.parametrize(
    ("command", "options"),
    [
        ("check", {"max_residual": 10}),
        ("check", {"max_residual": 10, "model": "goel-okumoto"}),
        ("plan", {"max_new": 1}),
        ("fit", {"model": "weibull"}),
    ],
)
def test_a_pickled_result_renders_the_same(source, command, options):
    result, stored = getattr(relgate, command)(source(), **options), io.BytesIO()
    PlainPickler(stored).dump(result)
    restored = pickle.loads(stored.getvalue())
    for format in EVERY_FORMAT if command == "check" else EVERY_FORMAT[:2]:
        assert relgate.render(restored, format) == relgate.render(result, format)


def test_chart_data_cannot_be_changed():
    result = relgate.check(counts_file(COUNTS), max_residual=10)
    for values in (result.observed.series.counts, result.charts.fan.ahead, result.curves.found):
        with pytest.raises(ValueError, match="read-only"):
            values[0] = 1


def test_skipping_the_charts_changes_no_other_output():
    settings = load_settings({"source": [str(tracker_export())], "max_residual": 10}, None)
    full, quick = (pipeline.check(settings, Context(), charts) for charts in (True, False))
    assert quick.charts is None
    for format in set(EVERY_FORMAT) - {"html"}:
        assert relgate.render(quick, format) == relgate.render(full, format)


@pytest.mark.parametrize(
    "words",
    [
        ["--max-open=0"],
        ["--max-residual=10", "--test-hours-per-day=8"],
        ["--max-new=5", "--model=goel-okumoto"],
    ],
)
def test_a_check_that_writes_no_details_says_the_same(words):
    asked = ("check", tracker_export(), *words, "--markdown=a.md", "--junit=a.xml", "--csv=a.csv")

    def said(*more):
        text = cli.relgate(*asked, *more).out.partition("Wrote")[0]
        return text, *(Path(name).read_text("utf-8") for name in ("a.md", "a.xml", "a.csv"))

    assert said() == said("--json=a.json")


def test_a_count_of_open_defects_fits_no_model(monkeypatch):
    monkeypatch.delattr(forecaster, "fit_model")
    run = cli.relgate("check", tracker_export(), "--max-open=1000")
    assert (run.code, run.err) == (0, "")


def test_the_gate_s_model_is_fitted_once(monkeypatch):
    fitted, fit_model = Counter(), forecaster.fit_model

    def counting(name, series, options):
        fitted[name, len(series.counts)] += 1
        return fit_model(name, series, options)

    monkeypatch.setattr(forecaster, "fit_model", counting)
    relgate.check(counts_file(COUNTS), max_residual=10, model="weibull")
    assert fitted["weibull", len(COUNTS)] == fitted["goel-okumoto", len(COUNTS)] == 1


def test_the_only_component_has_the_release_s_faults_left():
    rows = [*fading(component="core"), still_open(30, component="core")]
    page = report("check", defects_file(rows), "--max-residual", 10, "--fix-success", 0.5)
    assert page.json["forecast"]["failed_fixes"] > 1
    (row,) = rows_of(page.cards["Components by risk"])
    assert int(row[4]) == pytest.approx(page.json["forecast"]["residual"]["estimate"], abs=1)


@pytest.mark.parametrize(
    ("words", "title"),
    [
        (("fit", "--model", "goel-okumoto", "--diagnostics"), "Diagnostics"),
        (("backtest",), "The gate against the usual practice"),
    ],
)
def test_the_terminal_and_the_report_show_the_same_table(words, title):
    words = (words[0], counts_file(COUNTS), *words[1:])
    text, rows = cli.relgate(*words).text, rows_of(report(*words).cards[title])
    assert rows
    for row in rows:
        assert " ".join(cell for cell in row if cell != "–") in text.replace(" –", "")
