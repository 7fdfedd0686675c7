"""Caches that earlier versions saved, on 10 March 2026, from a repository with one defect."""

import shutil
from datetime import timedelta
from pathlib import Path

import pytest

from support.github_shapes import field_value
from support.pulls import START, pull_from


@pytest.mark.parametrize("version", [1, 2])
def test_a_saved_cache_hides_no_issue_field_or_owner(github, tmp_path, version):
    github.clock_offset = START + timedelta(days=8) - github.now()
    owned = {"assignees": [{"login": "tester-7"}]}
    github.add(START, issue_field_values=[field_value("Priority", "Urgent")], **owned)
    pull_from(github, cache=tmp_path)
    (path,) = tmp_path.iterdir()
    shutil.copy(Path(__file__).parent / "samples" / f"cache-v{version}-github.json", path)
    for is_listed_again in (True, False):
        github.issues_sent = 0
        (defect,) = pull_from(github, cache=tmp_path).defects
        assert (defect.severity, defect.assignee) == ("Urgent", "tester-7")
        assert bool(github.issues_sent) == is_listed_again


def test_naming_another_field_reads_the_issues_again(github, tmp_path):
    github.add(START, body="### Version\n\n2.4")
    assert pull_from(github, cache=tmp_path).defects[0].releases == ()
    named = pull_from(github, cache=tmp_path, found_in_field="Version")
    assert named.defects[0].releases == ("2.4",)
