"""The samples were saved on 10 March 2026 from a project with one defect."""

import shutil
from datetime import timedelta
from pathlib import Path

from relgate_connectors.cache import Cache
from support.pulls import START, pull_from

SAMPLES = Path(__file__).parent / "samples"
VERSION_1_SEARCH = (
    'project = "SHOP" AND issuetype in (10004) '
    'AND (affectedVersion in ("2.4") OR affectedVersion is EMPTY)'
)
VERSION_1_FIELDS = (
    "summary,issuetype,created,updated,status,statuscategorychangedate,resolution,resolutiondate,"
    "priority,components,versions,labels,timespent,worklog"
)


def on_11_march(cloud):
    cloud.clock_offset = START + timedelta(days=9) - cloud.now()


def test_version_1_is_found_and_gains_the_fields_that_it_lacked(cloud, tmp_path):
    on_11_march(cloud)
    cloud.custom_fields = {"cf_1": "Severity"}
    cloud.add(START, fix=["2.4"], cf_1={"value": "Critical"})
    old = Cache.of(tmp_path, "jira", [cloud.url, VERSION_1_SEARCH, VERSION_1_FIELDS.split(",")])
    shutil.copy(SAMPLES / "cache-v1-jira.json", old.path)
    (defect,) = pull_from(cloud, release="2.4", cache=tmp_path).defects
    assert (defect.fix_releases, defect.severity, cloud.full_issues_sent) == (
        ("2.4",),
        "Critical",
        0,
    )
    assert (defect,) == pull_from(cloud, release="2.4").defects


def test_version_2_gains_its_owners_once(cloud, tmp_path):
    on_11_march(cloud)
    cloud.add(START, assignee={"displayName": "Tester 7"})
    fresh = pull_from(cloud, cache=tmp_path)
    shutil.copy(SAMPLES / "cache-v2-jira.json", next(tmp_path.iterdir()))
    cloud.full_issues_sent = 0
    assert pull_from(cloud, cache=tmp_path).defects[0].assignee == "Tester 7"
    assert cloud.full_issues_sent == 0
    cloud.issues_with_fields = 0
    assert pull_from(cloud, cache=tmp_path).defects == fresh.defects
    assert cloud.issues_with_fields == 0
