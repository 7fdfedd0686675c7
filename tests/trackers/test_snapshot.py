import json
from datetime import UTC, date, timedelta, timezone
from pathlib import Path
from typing import get_args

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from relgate_connectors.errors import SourceError
from relgate_connectors.options import Conventions
from relgate_connectors.pulled_with import conventions_for
from relgate_connectors.records import (
    Defect,
    DefectSet,
    Guess,
    ReadFrom,
    Release,
    RemovalSource,
    Setting,
    StateChange,
    Work,
)
from relgate_connectors.snapshot import is_snapshot, snapshot_dataset, snapshot_text
from support.pulls import START, utc

SAMPLES = Path(__file__).parent / "samples"
SAMPLE = (SAMPLES / "snapshot-v1.json").read_text()

moments = st.datetimes(timezones=st.sampled_from([UTC, timezone(timedelta(hours=5.5))]))
names = st.lists(st.text(), max_size=2).map(tuple)
works = st.builds(
    Work, st.none() | moments, st.floats(-9, 1e6), st.sampled_from(get_args(RemovalSource))
)
defects = st.builds(
    Defect,
    key=st.text(),
    created=moments,
    closed=st.booleans(),
    **dict.fromkeys(("resolved", "updated", "retested"), st.none() | moments),
    **dict.fromkeys(("resolution", "issue_type", "severity", "title", "url", "phase"), st.text()),
    **dict.fromkeys(
        ("components", "releases", "labels", "fix_releases", "other_severities"), names
    ),
    status=st.text(),
    changes=st.lists(st.builds(StateChange, moments, st.booleans(), st.text())).map(tuple),
    work=st.lists(works).map(tuple),
)


@settings(derandomize=True, max_examples=30, deadline=None, database=None)
@given(st.lists(defects, max_size=3, unique_by=lambda it: it.key), st.none() | moments)
def test_a_snapshot_loses_nothing(listed, complete_until):
    saved = DefectSet("github:a/b", "GitHub Issues", tuple(listed), "label", complete_until)
    document = json.loads(snapshot_text(saved))
    assert is_snapshot(document)
    assert snapshot_dataset(document, "saved.json") == saved


def test_version_1_opens():
    opened = snapshot_dataset(json.loads(SAMPLE), "saved.json")
    fixed, still_open = opened.defects
    assert (opened.origin, opened.complete_until) == ("jira:SHOP", utc("2026-03-10T06:00"))
    assert (opened.query.release, opened.query.since) == ("2.4", date(2026, 3, 1))
    assert opened.catalog.releases == (Release("2.4", started=date(2026, 3, 1)),)
    assert (fixed.created, fixed.work[1]) == (START, Work(None, 2, "time-spent"))
    assert opened.conventions.defect_types == ("Incident",)
    assert opened.conventions.severity_labels == {"data loss": "critical"}
    assert still_open == Defect("SHOP-2", utc("2026-03-03T09:00"))
    assert snapshot_dataset(json.loads(snapshot_text(opened)), "again.json") == opened


def test_version_1_kept_milestones_among_the_releases():
    document = json.loads((SAMPLES / "snapshot-v1-github.json").read_text())
    opened = snapshot_dataset(document, "saved.json")
    assert [(it.releases, it.fix_releases) for it in opened.defects] == [((), ("2.4",)), ((), ())]
    with pytest.raises(SourceError, match="Pull it again"):  # it never fetched such issues
        conventions_for(opened, Conventions(defect_labels=("type-crash",)))


@pytest.mark.parametrize(
    ("marked_by", "fetched", "not_fetched"),
    [("type", "crash", "I-crash"), ("label", "I-crash", "ui")],
)
def test_a_snapshot_refuses_a_defect_label_that_was_not_fetched(marked_by, fetched, not_fetched):
    source = DefectSet("a tracker", "", (), marked_by, START, conventions=Conventions())
    assert conventions_for(source, Conventions(defect_labels=(fetched,))).defect_labels
    with pytest.raises(SourceError, match="Pull it again"):
        conventions_for(source, Conventions(defect_labels=(not_fetched,)))


def test_version_2_opens_and_is_written_as_it_was():
    text = (SAMPLES / "snapshot-v2.json").read_text()
    opened = snapshot_dataset(json.loads(text), "saved.json")
    (defect,) = opened.defects
    assert (defect.status, defect.fix_releases) == ("Parked", ("2.5",))
    assert defect.severities == ("S1 - Critical", "Medium")
    shipped = tuple((it.name, it.day) for it in opened.catalog.releases if it.shipped)
    assert (shipped, opened.past_from) == ((("2.3", date(2026, 2, 1)),), date(2026, 1, 1))
    assert [it.key for it in opened.past] == ["SHOP-1"]
    assert opened.read_from == (ReadFrom("severity", "the field 'Severity'", ("S1 - Critical",)),)
    remedies = (Setting("tracker", "open-statuses", ("Parked",)), Setting("columns", "status", "S"))
    assert opened.guesses == (Guess("'Parked' was taken as closed", "open", ("SHOP-2",), remedies),)
    assert opened.conventions.fix_in_field == "Sprint"
    assert snapshot_text(opened) == text


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 3', "version 3 snapshot.*Upgrade"),
        ('"count": 2', '"count": 3', "holds 2 defects, and 3 were saved"),
        ('"key": "SHOP-2"', '"key": "SHOP-1"', "'SHOP-1' twice"),
        ('"closed": false', '"closed": "no"', "in defect 2, 'no' stands"),
        (', "closed": false', "", "in defect 2, 'closed' is missing"),
        ("2026-03-03T09:00:00+00:00", "2026-03-03T09:00:00", "a time with a zone"),
        ('"hours": 1.5', '"hours": NaN', "a number of hours"),
        ('"marked_by": "type"', '"marked_by": []', "damaged"),
    ],
)
def test_a_damaged_snapshot_is_an_error(old, new, message):
    with pytest.raises(SourceError, match=f"saved.json .*{message}"):
        snapshot_dataset(json.loads(SAMPLE.replace(old, new)), "saved.json")


@pytest.mark.parametrize("document", [[], {"issues": []}, {"format": "other"}, None])
def test_other_json_is_no_snapshot(document):
    assert not is_snapshot(document)
