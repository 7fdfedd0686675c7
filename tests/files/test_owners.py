import json

import pytest


@pytest.mark.parametrize(
    ("header", "cells", "owner"),
    [
        ("Assignee,Assignee Id", "Tester 7,5b10a2844c", "Tester 7"),
        ("Assigned To", "Tester 7 <t7@example.com>", "Tester 7"),
        ("Owner", "Tester 7 (t7@example.com)", "Tester 7"),
        ("Bearbeiter", '"Sieben, Tester"', "Sieben, Tester"),
        ("Assignee", "t7@example.com", ""),
        ("Assignee", "@tester-7", "@tester-7"),
        ("assigned_to,assigned_to_realname", "t7@example.com,Tester 7", "Tester 7"),
        ("Assignee,Assignee", "Tester 7,Tester 8", "Tester 7, Tester 8"),
        ("Reporter", "Tester 7", ""),
    ],
)
def test_a_table_gives_names_and_no_addresses(read, header, cells, owner):
    assert read(f"Key,Created,{header}\nA-1,2026-03-02,{cells}\n").defects[0].assignee == owner


def test_jiras_xml_has_a_word_for_nobody(read):
    owners = '<assignee username="t7">Tester 7', '<assignee accountid="-1">Unassigned'
    items = "".join(
        f"<item><key>A-{n}</key><created>2026-03-02</created>{owner}</assignee></item>"
        for n, owner in enumerate(owners)
    )
    found = read(f"<rss><channel>{items}</channel></rss>")
    assert [each.assignee for each in found.defects] == ["Tester 7", ""]


def test_gh_lists_every_assignee(read):
    issue = {"number": 1, "state": "OPEN", "createdAt": "2026-03-02T10:00:00Z"}
    found = read(json.dumps([{**issue, "assignees": [{"login": "t7"}, {"login": "t8"}]}]))
    assert found.defects[0].assignee == "t7, t8"
