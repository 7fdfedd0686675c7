"""What `relgate fit` shows for each kind of data."""

import math
import re

import pytest

from relgate.models.catalogue.registry import model_names
from relgate.outputs.terminal import WIDTH, table
from support.cli import relgate, relgate_json
from support.data import PAPERS
from support.histories import (
    counts_file,
    day_of,
    defects_file,
    fading,
    fading_days,
    fixed,
    on_day,
    still_open,
    text_file,
)

DAM = PAPERS / "dam.csv"
ONE_MODEL = ("--model", "goel-okumoto")
COUNTS = [20, 14, 9, 7, 4, 3, 1, 1]


def section(run, heading):
    """The rows of the block with that heading, as lists of words."""
    assert run.code == 0, run.err
    (block,) = (block for block in run.out.split("\n\n") if block.startswith(heading))
    return [line.split() for line in block.splitlines()[1:]]


def is_tidy(run):
    widest = max(map(len, run.out.splitlines()))
    return run.code == 0 and widest <= WIDTH and not re.search(r"\b(nan|inf|None)\b", run.out)


def test_every_model_is_ranked_or_has_a_reason():
    run = relgate("fit", DAM, "--all-models")
    ranked = {row[1].rstrip("*") for row in section(run, "Models fitted") if row[0].isdigit()}
    unfitted = {word.rstrip(",:") for row in section(run, "Not fitted") for word in row}
    assert ranked.isdisjoint(unfitted)
    assert ranked | unfitted >= set(model_names()) - {"phase-type", *model_names("covariate")}
    assert "a = 44.2999 (32.5 to 65.21)" in run.text
    assert "Diagnostics" not in run.out
    assert is_tidy(run)


def test_confidence_sets_the_intervals():
    run = relgate("fit", DAM, *ONE_MODEL, "--confidence", 0.5)
    lower, upper = map(float, re.search(r"a = 44.2999 \((\S+) to (\S+)\)", run.text).groups())
    assert "50% intervals" in run.out
    assert 33 < lower < 44 < upper < 60


@pytest.mark.parametrize(
    "counts",
    [[0, 0], [1], [1, 2, 4, 8, 16], [9, 0, 0, 0], [5_000_000, 3_000_000, 900_000, 400_000]],
)
def test_degenerate_counts_still_read_well(counts):
    assert is_tidy(relgate("fit", counts_file(counts)))


def test_diagnostics_mark_a_rejected_model_and_one_that_ruled_out_the_future():
    run = relgate("fit", DAM, *ONE_MODEL, "--model", "schick-wolverton", "--diagnostics")
    rows = {row[0]: " ".join(row) for row in section(run, "Diagnostics")}
    assert "!" not in rows["goel-okumoto"]
    assert re.search(r"! 0\.0\d+ .* ruled out", rows["schick-wolverton"])


def test_diagnostics_say_when_the_history_is_too_short():
    assert "too short" in relgate("fit", counts_file([9, 4]), *ONE_MODEL, "--diagnostics").out


@pytest.mark.parametrize(("by", "best"), [("aic", "goel-okumoto"), ("hold-out", "gumbel-min")])
def test_rank_by(by, best):
    run = relgate("fit", DAM, *ONE_MODEL, "--model", "gumbel-min", "--rank-by", by)
    assert section(run, "Models fitted")[1][:2] == ["1", best]


def test_counts_and_times_are_ranked_in_separate_tables():
    run = relgate(
        "fit", defects_file(fading()), *ONE_MODEL, "--model", "geometric", "--fit-on", "counts"
    )
    assert section(run, "Models fitted to counts")[1][:2] == ["1", "goel-okumoto"]
    assert section(run, "Models fitted to times")[1][:2] == ["1", "geometric"]
    assert "TTT plot" in run.out


def test_kang_from_a_count_sheet():
    sheet = counts_file(COUNTS, effort=[127.5] * 8, removal=[40, 28, 18, 14, 8, 6, 4, 2])
    run = relgate("fit", sheet, "--model", "kang")
    assert "1,020 h of testing and 120 h of fixing give the ratio 0.8947" in run.text
    plain, kang = section(run, "Kang against")[1:3]
    assert float(kang[1]) == pytest.approx(float(plain[1]) * 1020 / 1140, rel=1e-5)
    assert float(kang[2]) == sum(COUNTS) < float(plain[2])
    assert "t(7) =" in run.text


def test_each_component_and_severity_gets_its_own_fit_and_kang_comparison():
    name = "a component whose name is far too long for any table " * 3
    rows = fading(60, 10, component=name, priority="Minor", removal_hours=1)
    rows += fading(20, 14, component="core", priority="Blocker", removal_hours=6)
    words = ("fit", defects_file(rows), *ONE_MODEL, "--test-hours-per-day", 8)
    run, alone = relgate(*words), relgate_json(*words, "--component", "core").json
    left = f"{alone['models'][0]['undiscovered']:.2f}"
    assert ["core", "20", "0", "0", left] in [row[:5] for row in section(run, "By component")]
    assert section(run, "By severity")[1][:5] == ["Blocker", "20", "0", "0", left]
    by_component = section(run, "Kang against Goel-Okumoto, by component")
    assert ["core", f"{alone['kang']['test_share']:.4f}"] in [row[:2] for row in by_component]
    assert is_tidy(run)


def test_days_to_fix_and_to_retest():
    rows = [fixed(day, after=3, retested=on_day(day + 8)) for day in fading_days(20)]
    run = relgate("fit", defects_file([*rows, still_open(1)]), *ONE_MODEL, "--as-of", day_of(99))
    assert "Days to fix median 3, nine in ten 3;" in run.text
    assert "95.2% in 7" in run.text
    assert "allows for the 1 open" in run.text
    assert "Days to retest median 5," in run.text


def test_the_backlog_falls_to_its_target_when_lo_and_huangs_formula_says():
    rows = [fixed(day, after=20) for day in fading_days()]
    words = ("fit", defects_file(rows), "--model", "lo-huang", "--as-of", day_of(59))
    model = relgate_json(*words, "--backlog-target", 2).model("lo-huang")
    a, b, mu = (model["parameters"][name] for name in ("a", "b", "mu"))
    then = 60 + model["backlog"]["calendar_time"]
    assert a * b * (math.exp(-b * then) - math.exp(-mu * then)) / (mu - b) == pytest.approx(2)
    assert model["backlog"]["date"] == day_of(then)
    assert f"({day_of(then)})" in relgate(*words, "--backlog-target", 2).out


def test_configured_fix_efficiency_is_shown_and_used():
    words = ("fit", DAM, "--model", "zhang-teng-pham", "--fix-success", 0.9)
    run = relgate(*words, "--fault-introduction", 0.05)
    assert "90% of fixes work (as configured) and 5% add a fault" in run.text
    assert "p = 0.9, beta = 0.05" in run.text


@pytest.mark.parametrize(
    "phases",
    [
        "",
        'phases = [{name = "system", label = "st"}, {name = "acceptance", label = "at"}]',
        f'phases = [{{name = "system", until = {day_of(9)}}},'
        f' {{name = "acceptance", since = {day_of(10)}}}]',
    ],
    ids=["field", "label", "dates"],
)
def test_brandts_removal_efficiency_from_each_kind_of_phase(phases):
    def found(count, day, phase, label):
        marks = {"labels": f"bug,{label}"} if phases else {"phase": phase}
        return [fixed(day + index / 50, **marks) for index in range(count)]

    rows = found(293, 0, "system", "st") + found(250, 20, "acceptance", "at")
    text_file("relgate.toml", phases)
    run = relgate("fit", defects_file(rows), *ONE_MODEL)
    assert section(run, "Defect removal")[1] == ["system", "293", "250", "54%", "missed"]


def test_the_selection_matrix_lists_the_best_suited_first():
    run = relgate("fit", DAM, *ONE_MODEL, "--need", "repair-time", "--need", "counts")
    assert section(run, "Selection matrix")[0][:2] == ["100%", "kang,"]
    assert "40% goel-okumoto" in run.text
    misspelt = relgate("fit", DAM, *ONE_MODEL, "--need", "count")
    assert (misspelt.code, "Did you mean 'counts'" in misspelt.err) == (2, True)


def test_a_table_too_wide_continues_below_with_its_names():
    lines = table(["Model", *"abc"], [["weibull", *("1" * 40, "2" * 40, "3" * 40)]])
    assert [line.split() for line in lines if "weibull" in line] == [
        ["weibull", "1" * 40, "2" * 40],
        ["weibull", "3" * 40],
    ]


def test_a_group_of_one_defect_shows_how_little_is_known():
    rows = [*fading(priority="Minor"), fixed(9, priority="Blocker")]
    blocker = section(relgate("fit", defects_file(rows), *ONE_MODEL), "By severity")[1]
    assert blocker[:2] == ["Blocker", "1"]
    # Against a constant rate its deviance is about 2(ln(77/9) − 1) = 2.3, within the limit of 2.7.
    assert "or more" in " ".join(blocker)
