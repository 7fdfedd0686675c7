"""The rule on blockers that `init` writes, and the doubts that it settles."""

import tomllib
from pathlib import Path

import pytest

from support.cli import relgate, relgate_json
from support.histories import defects_file, fixed, on_day, still_open, text_file
from support.jira_server import JiraServer

CRITICAL_TO_LOW = ("Critical", "High", "Medium", "Low")
APACHE = ("Blocker", "Critical", "Major", "Minor", "Trivial", "Urgent", "High", "Normal", "Low")


@pytest.fixture
def jira(monkeypatch):
    with JiraServer() as server:
        for name, value in server.environ.items():
            monkeypatch.setenv(name, value)
        yield server


def fill(jira, listed, used, count=30):
    jira.priorities = list(listed)
    for day in range(count):
        close(jira, jira.add(on_day(day), priority=used[day % len(used)]))


def close(jira, issue, resolution="Fixed"):
    jira.move(issue, on_day(100), "Done", resolution)


def init(source):
    """Its configuration, less the limit on new defects, for which these projects have no record."""
    run = relgate("init", source)
    assert run.code == 0, run.err
    lines = Path("relgate.toml").read_text("utf-8").splitlines()
    text = "\n".join(line for line in lines if not line.startswith("max-new"))
    text_file("relgate.toml", text)
    return {"said": run.text, "tracker": {}, **tomllib.loads(text)}


def blockers(written):
    names = [rule["severity"] for rule in written.get("rules", [])]
    return {names[0]} if names and isinstance(names[0], str) else set(*names)


@pytest.mark.parametrize(
    ("listed", "used", "top"),
    [
        (CRITICAL_TO_LOW, CRITICAL_TO_LOW, {"Critical"}),
        (CRITICAL_TO_LOW, ("High",), {"Critical"}),
        (("None", "Highest", "High", "Low"), ("High", "Low"), {"Highest"}),
        (APACHE, ("Blocker", "Critical", "Major"), {"Blocker"}),
        (APACHE, ("Urgent", "Normal", "Low"), {"Urgent", "Blocker"}),
        (("Blocker", *CRITICAL_TO_LOW), ("Critical", "Critical", "Low"), {"Blocker", "Critical"}),
        (("Must", "Should", "Could"), ("Could", "Should", "Must"), {"Must"}),
        (("5", "4", "3", "2", "1"), ("1", "3", "5"), {"5"}),
        (("P1", "P2", "P3"), ("P2", "P3"), {"P1"}),
    ],
)
def test_a_blocker_is_the_top_of_jiras_own_list(jira, listed, used, top):
    fill(jira, listed, used)
    assert blockers(init("jira:SHOP")) == top
    jira.add(on_day(101), priority=next(it for it in reversed(listed) if it not in top))
    assert relgate("check").code == 0
    jira.add(on_day(101), priority=max(top))
    assert relgate("check").code == 1


@pytest.mark.parametrize("label", ["blocker", "release-blocker", "P0"])
@pytest.mark.parametrize("marks", ["priority", "label"])
def test_a_stray_label_marks_its_own_defects_and_no_others(jira, label, marks):
    fill(jira, CRITICAL_TO_LOW, CRITICAL_TO_LOW[1:])
    close(jira, stray := jira.add(on_day(0), priority="Low", labels=[label]))
    assert "default-severity" not in init("jira:SHOP")["tracker"]
    jira.add(on_day(101), priority="High")
    assert relgate("check").code == 0
    jira.issues.remove(stray)
    assert relgate("check").code == 0
    jira.add(
        on_day(101), **{"priority": "Critical"} if marks == "priority" else {"labels": [label]}
    )
    assert relgate("check").code == 1


@pytest.mark.parametrize(("labelled", "code"), [(1, 0), (20, 3)])
def test_labels_that_many_defects_carry_are_a_scale_of_their_own(jira, labelled, code):
    fill(jira, CRITICAL_TO_LOW, ("Medium",))
    for day in range(labelled):
        close(jira, jira.add(on_day(day), priority="Medium", labels=[f"sev{day % 3 + 1}"]))
    jira.add(on_day(101), priority="Medium")
    assert relgate("check", "jira:SHOP", "--severity", "sev1", "--max-open", 0).code == code


@pytest.mark.parametrize(
    ("labels", "top", "default"),
    [
        (("P-high", "P-medium", "P-low"), {"high"}, "medium"),
        (("P0", "P1", "P2", "P3"), {"P0"}, "P2"),
        (("priority: critical", "priority: high", "priority: low"), {"critical"}, "low"),
        (("p5-urgent", "p3-minor-bug", "p1-someday", "p1-chore"), {"p5-urgent"}, "p3-minor-bug"),
        (("release-blocker",), {"blocker"}, "Normal"),
        (("P-high", "P-low", "release-blocker"), {"high", "blocker"}, "low"),
        (("priority: critical", "priority: high", "priority: low", "high"), {"critical"}, "low"),
        (("P2", "P3", "P4"), {"P2"}, "P3"),
    ],
)
def test_where_few_are_rated_it_is_the_top_of_the_labels(github, labels, top, default):
    for day in range(60):
        rated = [labels[day // 5 % len(labels)]] if day % 5 == 0 else []
        github.close(github.add(on_day(day), labels=["bug", *rated]), on_day(day + 1))
    written = init("github:acme/shop")
    assert (blockers(written), written["tracker"]["default-severity"]) == (top, default)
    assert (
        f"48 defects unrated, default-severity takes any such defect as '{default}'"
        in (written["said"])
    )
    github.add(on_day(61))
    assert relgate("check").code == 0
    github.add(on_day(61), labels=["bug", labels[0]])
    assert relgate("check").code == 1


@pytest.mark.parametrize(("unrated", "code"), [(1, 3), (6, 0)])
def test_an_unrated_defect_is_a_doubt_unless_the_team_often_leaves_them_so(jira, unrated, code):
    fill(jira, (*CRITICAL_TO_LOW, "None"), CRITICAL_TO_LOW, count=54)
    for day in range(unrated):
        jira.add(on_day(day), priority="None")
    init("jira:SHOP")
    assert relgate("check").code == code


@pytest.mark.parametrize(
    ("used", "top"),
    [
        (("Critical", "Major"), {"Critical"}),
        (("Major", "Minor", "Trivial"), {"Major"}),
        (("Major", "Major", "Minor"), set()),
        (("Major",), set()),
        (("",), set()),
    ],
)
def test_of_a_file_it_names_only_what_stands_in_it(used, top):
    written = init(defects_file([fixed(n, priority=used[n % len(used)]) for n in range(30)]))
    assert blockers(written) == top
    assert ("a worse severity" if top else "no rule on open blockers") in written["said"]


def test_a_severity_that_is_filled_in_counts_beside_a_priority_that_nobody_sets():
    rows = [fixed(n, priority="Medium", severity=("S1", "S2", "S3")[n % 3]) for n in range(30)]
    init(defects_file([*rows, still_open(30, priority="Medium", severity="S2")]))
    assert relgate("check").code == 0
    defects_file([*rows, still_open(30, priority="Medium", severity="S1")])
    assert relgate("check").code == 1


def test_all_that_it_settles_stands_in_one_table(jira):
    fill(jira, CRITICAL_TO_LOW, (*CRITICAL_TO_LOW, "None"))
    close(jira, jira.add(on_day(3), priority="Low", labels=["blocker"]), "Hold")
    close(jira, jira.add(on_day(3), priority="Low", type="Story", labels=["defect"]))
    assert init("jira:SHOP")["tracker"] == {
        "defect-labels": ["defect"],
        "accepted-resolutions": ["Hold"],
        "severe": ["blocker"],
        "default-severity": "Medium",
    }
    assert relgate("check").code == 0


@pytest.mark.parametrize(("mostly_on", "code"), [("Bug", 1), ("Story", 3)])
def test_a_label_that_mostly_tags_stories_stays_a_doubt(jira, mostly_on, code):
    fill(jira, CRITICAL_TO_LOW, CRITICAL_TO_LOW)
    jira.types.append({"id": "10006", "name": "Task"})
    for day in range(5):
        close(jira, jira.add(on_day(day), priority="Low", type=mostly_on, labels=["regression"]))
    jira.add(on_day(6), priority="Critical", type="Task", labels=["regression"])
    init("jira:SHOP")
    assert relgate("check").code == code


def test_it_does_not_let_a_stale_bot_close_blockers(github):
    github.close(
        github.add(on_day(1), labels=["bug", "blocker", "stale"]), on_day(9), "not_planned"
    )
    init("github:acme/shop")
    run = relgate_json("check")
    assert (run.code, "Closed as stale" in run.json["doubts"][0]) == (3, True)


def test_a_snapshot_gets_no_line_that_it_would_refuse(jira):
    fill(jira, CRITICAL_TO_LOW, CRITICAL_TO_LOW)
    jira.add(on_day(5), priority="Low", status={"id": "77", "name": "Parked"})
    relgate("pull", "jira:SHOP", "--output", "shop.json")
    assert "open-statuses" in relgate("inspect", "shop.json").text
    init("shop.json")
    assert relgate("check").code == 0
