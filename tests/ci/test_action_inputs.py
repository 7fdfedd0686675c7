"""The Action's main step, in this process."""

import json
import os
from pathlib import Path

import pytest

from relgate.automation.action.step import run_step
from support import shipped
from support.action_runner import Job, read_outputs
from support.comments import github_comments
from support.gates import WAIVER, add_fixed_bugs, source_that_is, stored, targets_config
from support.github_server import TOKEN, GitHubServer
from support.histories import day_of, defects_file, fading, fading_days, on_day, text_file
from support.jira_server import JiraServer
from support.stand_in import Response


@pytest.fixture
def act(tmp_path_factory, capsys):
    def run(event=None, ref="refs/heads/main", **inputs):
        files = tmp_path_factory.mktemp("runner")
        environ = {
            **os.environ,
            "GITHUB_REPOSITORY": "acme/shop",
            "GITHUB_REF": ref,
            "GITHUB_EVENT_PATH": text_file(str(files / "event"), json.dumps(event or {})),
            "GITHUB_OUTPUT": str(files / "output"),
            "GITHUB_STEP_SUMMARY": str(files / "summary"),
            "RUNNER_TEMP": str(files),
            **{f"RELGATE_INPUT_{name.upper()}": str(value) for name, value in inputs.items()},
        }
        run_step(environ)
        outputs, summary = read_outputs(files / "output"), (files / "summary").read_text("utf-8")
        return Job(int(outputs["exit-code"]), "".join(capsys.readouterr()), summary, outputs)

    return run


def release(tag, day, **more):
    return {"tag_name": tag, "published_at": f"{on_day(day)}Z", **more}


def result(job):
    return stored(job.outputs["json-path"])


@pytest.fixture
def two_releases(github):
    """10 bugs fixed and 1 left open before v1.0; 20 after it; v2.0 is being built."""
    add_fixed_bugs(github, 10)
    github.add(on_day(1))
    add_fixed_bugs(github, 20, first_day=100)
    github.releases += [
        {"tag_name": "v1.5", "draft": True, "published_at": None},
        release("v2.0", 200),
        *(release(f"v1.9-rc{n}", 150, prerelease=True) for n in range(100)),
        release("v1.0", 100),
    ]


@pytest.mark.usefixtures("two_releases")
@pytest.mark.parametrize(
    "given",
    [
        {"ref": "refs/tags/v2.0"},
        {"event": {"release": {"tag_name": "v2.0"}}},
        {"tag": "v2.0"},
        {"as_of": day_of(190)},
    ],
)
def test_it_judges_what_came_since_the_previous_release_and_what_is_still_open(act, given):
    job = act(max_open=0, **given)
    data = result(job)["data"]
    assert (data["defects"], data["open"], job.code) == (20, 1, 1)
    assert f"begins on {day_of(100)}, when v1.0 was published" in job.summary


@pytest.mark.usefixtures("two_releases")
@pytest.mark.parametrize(("since", "config"), [("all", ""), ("", f"since = {day_of(0)}")])
def test_a_period_of_ones_own_needs_no_releases(act, github, since, config):
    text_file("relgate.toml", config)
    github.fault("/releases", Response(status=403))
    assert result(act(max_open=0, since=since))["data"]["defects"] == 31


@pytest.mark.usefixtures("two_releases")
def test_the_releases_are_asked_for_once(act, github):
    assert act(max_open=0, tag="v2.0").code == 1
    assert len(github.sent("/releases")) == 2  # pages


def test_bare_tags_do_not_shorten_the_period(act, github):
    add_fixed_bugs(github)
    github.tag("v1.0", on_day(20))
    assert result(act(max_open=0))["data"]["defects"] == 30


def test_another_server_is_read_without_the_workflows_token(act, github, monkeypatch):
    monkeypatch.delenv("GITHUB_TOKEN")
    monkeypatch.setenv("RELGATE_WORKFLOW_TOKEN", TOKEN)
    comments = github_comments(github, 77)
    with GitHubServer(enterprise=True) as other:
        other.public = True
        add_fixed_bugs(other)
        event = {"pull_request": {"number": 77}}
        job = act(event, max_open=0, github_api_url=other.url, comment="true")
    assert (job.code, result(job)["data"]["defects"], len(comments)) == (0, 30, 1)
    assert not any("Authorization" in request.headers for request in other.requests)
    assert not github.sent(r"/issues\?")


def test_without_a_release_the_whole_history_counts(act, github):
    add_fixed_bugs(github)
    job = act(max_open=0)
    assert result(job)["data"]["defects"] == 30
    assert "no earlier release" in job.summary


def test_a_server_without_releases_has_its_whole_history_judged(act, github):
    add_fixed_bugs(github)
    github.fault("/releases", Response(status=404))
    assert result(act(max_open=0))["data"]["defects"] == 30


def test_a_failed_look_for_the_configuration_is_an_error(act, github):
    add_fixed_bugs(github)
    github.fault("/contents/", Response(status=400))
    assert act(max_open=0).code == 2


def test_releases_that_cannot_be_read_are_an_error(act, github):
    github.fault("/releases", Response({"message": "Resource not accessible"}, 403))
    job = act(max_open=0)
    assert job.code == 2
    assert "contents: read" in job.log


def test_the_configuration_holds_where_an_input_is_empty(act):
    text_file("relgate.toml", f"source = '{source_that_is('blocked')}'\nmax-open = 0")
    assert act(source="", max_open=" ", report_only="").code == 1
    assert act(max_open=1).code == 0
    text_file("other.toml", "source = 'shop.csv'\nmax-open = 0\nreport-only = true")
    assert act(config="other.toml").annotations[0][0] == "warning"
    assert act(config="other.toml", report_only="False").code == 1


def test_a_configuration_that_is_not_checked_out_is_not_skipped(act, github):
    github.route("GET", f"{github.repo}/contents/relgate.toml", lambda _: Response({}))
    job = act(max_open=0)
    assert job.code == 2
    assert "Add actions/checkout" in job.summary


@pytest.mark.parametrize(
    ("inputs", "said"),
    [
        ({"report_only": "no"}, "write true or false"),
        ({"upload_report": "1"}, "write true or false"),
        ({"max_open": "ten"}, "give a number"),
        ({"max_open": ""}, "no rule to check"),
        ({"comment": "please"}, "write pull-request"),
        ({"config": "missing.toml"}, "no such file"),
    ],
)
def test_a_bad_input_is_an_error_with_a_summary_and_an_annotation(act, inputs, said):
    job = act(**{"source": source_that_is("pass"), "max_open": 0, **inputs})
    assert job.outputs == {"verdict": "error", "exit-code": "2"}
    assert said in job.summary
    assert said in job.annotations[0][2]


def test_a_list_has_an_item_on_each_line(act):
    rows = [row for name in ("Cart, old", "Web", "App") for row in fading(5, component=name)]
    job = act(source=defects_file(rows), max_open=0, component="Web\n\n App \n")
    assert result(job)["data"]["defects"] == 10


def test_jira(act):
    with JiraServer() as jira:
        for day in fading_days(10):
            jira.add(on_day(day))
        inputs = {name.lower(): value for name, value in jira.environ.items()}
        text_file("README", "checked out")
        job = act(source="jira:SHOP", max_open=0, **inputs)
    assert (job.code, result(job)["data"]["open"]) == (1, 10)
    assert inputs["jira_token"] not in job.log + job.summary


def test_each_upload_has_a_name_of_its_own_unless_there_is_none(act):
    inputs = {"source": source_that_is("pass"), "max_open": 0}
    assert len({act(**inputs).outputs["artifact-name"] for _ in range(2)}) == 2
    kept = act(**inputs, upload_report="false").outputs
    assert ("artifact-name" in kept, Path(kept["report-path"]).is_file()) == (False, True)


def test_a_waiver_is_annotated(act):
    text_file("relgate.toml", WAIVER.replace("Ships", r"100%\n::error::"))
    job = act(source=source_that_is("blocked"), max_open=0)
    [(level, title, message)] = job.annotations
    assert (job.code, level, title) == (0, "warning", "relgate%3A max-open is waived")
    assert "2199-01-01: 100%25 ::error:: switched off" in message
    assert "switched off" in job.summary


def test_targets_give_the_worst_verdict_and_a_report_each(act):
    targets_config({"web": "pass", "app": "blocked"})
    job = act()
    assert (job.code, job.outputs["verdict"], "residual" in job.outputs) == (1, "blocked", False)
    reports = Path(job.outputs["report-path"]).glob("*.html")
    assert sorted(path.name for path in reports) == ["app.html", "web.html"]
    assert sorted(it.name for it in Path(job.outputs["brief-path"]).iterdir()) == [
        "app.html",
        "web.html",
    ]


def test_the_pull_requests_comment_is_replaced_even_by_a_broken_configuration(act, github):
    comments = github_comments(github, 77)
    given = {"event": {"pull_request": {"number": 77}}, "comment": "true", "max_open": 0}
    act(source=source_that_is("pass"), **given)
    text_file("relgate.toml", "max-opne = 0")
    act(source="shop.csv", **given)
    assert ["unknown key" in comment["body"] for comment in comments] == [True]


def test_a_fork_gets_a_warning_and_its_verdict(act, github):
    github.fault("/comments", Response({"message": "Resource not accessible"}, 403))
    event = {"pull_request": {"number": 77}}
    job = act(event, source=source_that_is("pass"), max_open=0, comment="true")
    assert (job.code, job.outputs["verdict"]) == (0, "pass")
    assert [(level, "fork" in it) for level, _, it in job.annotations] == [("warning", True)]


def test_an_alert_is_an_output_and_a_warning_and_fails_no_step(act):
    with shipped.team_with(30).given("file") as (source, _, releases):
        job = act(
            source=source,
            releases=releases,
            as_of=day_of(shipped.day(20)),
            max_open=0,
            watch="true",
        )
    assert (job.code, job.outputs["watch"]) == (0, "alert")
    assert "::warning title=relgate%3A after shipping::2.8.0: alert." in job.log
    assert "30 defects so far" in job.summary
