"""Short ways to fill a stand-in tracker and to pull from it."""

from dataclasses import fields
from datetime import UTC, date, datetime, timedelta

from relgate.releases.choice import Chooser
from relgate.settings.settings import AUTO, Settings
from relgate_connectors.options import Conventions, Query, ReadOptions
from relgate_connectors.records import Catalog, DefectSet
from relgate_connectors.trackers import open_tracker, pull
from support.jira_server import JiraServer

START = datetime(2026, 3, 2, 9, tzinfo=UTC)  # a Monday


def utc(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


def options(**settings):
    """`ReadOptions` from the flat names of its own, its query's and its conventions' fields."""

    def taken(kind):
        return kind(
            **{it.name: settings.pop(it.name) for it in fields(kind) if it.name in settings}
        )

    return ReadOptions(query=taken(Query), conventions=taken(Conventions), **settings)


def pull_from(server, source=None, environ=None, **settings):
    default = "jira:SHOP" if isinstance(server, JiraServer) else "github:acme/shop"
    return pull(source or default, options(**settings), {**server.environ, **(environ or {})})


def add_many(server, count, start=START, **members):
    """One issue every ten minutes."""
    return [server.add(start + timedelta(minutes=10 * n), **members) for n in range(count)]


def keys(pulled):
    return [defect.key for defect in pulled.defects]


def shipped_releases(server, source, tag=None, commit=None, **settings):
    """The names and days of those that a gate takes to have shipped, oldest first."""
    read_with = options(**settings)
    with open_tracker(source, read_with, server.environ) as tracker:
        listed = Catalog(releases=tuple(tracker.releases(tag, commit)))
    chooser = Chooser(
        DefectSet(source, "", (), "all", catalog=listed), (), Settings(), date.today()
    )
    target = chooser.choose(AUTO, tag, read_with.as_of) if tag else chooser.whole(read_with.as_of)
    return [(it.name, it.day) for it in target.product.shipped]
