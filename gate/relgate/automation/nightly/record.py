"""Enters a run in the history, and passes its changes on to the webhook and the site."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from relgate.automation.nightly.alerts import new_alerts
from relgate.automation.nightly.changes import (
    change_text,
    changes_of,
    counted_keys,
    opened_and_closed,
)
from relgate.automation.nightly.event import run_address
from relgate.automation.nightly.history import (
    TargetHistory,
    TargetState,
    headline_of,
    locked,
)
from relgate.automation.nightly.run import Problems, RecordedCheck
from relgate.automation.nightly.targets import Outcome, folder_name
from relgate.history.loading import Context
from relgate.settings.settings import Settings
from relgate_connectors.plain_text import unlinked

WEBHOOK = "RELGATE_WEBHOOK_URL"
_WEBHOOK_SECONDS = 30
_MOST_UNSENT = 20  # of one target; the oldest go first


def history_folder(settings: Settings) -> Path | None:
    """A site can't show a trend or a stale verdict without a history, so it keeps its own."""
    return settings.history or (settings.site / "history" if settings.site else None)


def record_run(
    outcomes: Sequence[Outcome], settings: Settings, context: Context, problems: Problems
) -> list[RecordedCheck]:
    records: list[RecordedCheck] = []
    if (folder := history_folder(settings)) is None:
        return records
    with problems.as_error(), locked(folder):
        for outcome in outcomes:
            history = TargetHistory(folder / folder_name(outcome.name), problems.warn)
            with problems.as_error():
                records.append(_record(outcome, history, context, problems))
        if settings.site:
            from relgate.automation.nightly.site import Site

            days = settings.stale_after.days if settings.stale_after else None
            with problems.as_error():
                Site(settings.site, folder, days, problems).publish(records)
        if _has_webhook(context):
            with problems.as_warning("the next run will announce the change"):
                _announce(records, settings, context, problems)
    return records


def _record(
    outcome: Outcome, history: TargetHistory, context: Context, problems: Problems
) -> RecordedCheck:
    before, headline = history.state(), headline_of(outcome, context.now)
    if result := outcome.result:
        with problems.as_error():
            result = replace(result, changes=changes_of(result, headline.day, history))
        outcome = replace(outcome, result=result)
    # A time in the future is a wrong clock's, and must not freeze the history.
    overtaken = before is not None and context.now < before.latest.checked_at <= datetime.now(UTC)
    last = before.last_verdict if before else None
    if outcome.result and not (overtaken and last and last.day == headline.day):
        with problems.as_error():
            history.save_day(outcome.name, headline, outcome.result)
    looks_back = outcome.settings.as_of is not None and last and headline.day < last.day
    if before and (overtaken or looks_back):
        return RecordedCheck(outcome, history, before, is_latest=False)
    was = before.latest.label if before else None
    unsent, counted_before = (before.unsent, before.counted) if before else ((), None)
    counted = counted_keys(result) if result else counted_before
    opened, closed = opened_and_closed(counted_before, counted)
    has_other_waivers = before is not None and before.latest.waivers != headline.waivers
    is_news = was != headline.label or bool(opened or closed) or has_other_waivers
    if is_news and _has_webhook(context):
        text = change_text(outcome.name, was, headline, result, opened, closed)
        unsent = (*unsent, text)
    alerts, told = new_alerts(before.alerts if before else (), headline.watches)
    if _has_webhook(context):
        unsent += tuple(f"{outcome.name}: {lead}. {unlinked(it.summary)}" for lead, it in alerts)
    is_news, last = is_news or bool(alerts), headline if result else last
    state = TargetState(outcome.name, headline, last, unsent[-_MOST_UNSENT:], counted, told)
    with problems.as_error():
        history.save_state(state)
    return RecordedCheck(outcome, history, state, is_latest=True, was=was, is_news=is_news)


def _has_webhook(context: Context) -> bool:
    return bool(context.environ.get(WEBHOOK, "").strip())


def _announce(
    records: Sequence[RecordedCheck], settings: Settings, context: Context, problems: Problems
) -> None:
    """A change is stored before the call and dropped after it, so it arrives at least once."""
    if not (waiting := [record for record in records if record.state.unsent]):
        return
    from relgate_connectors.http.transport import Transport
    from relgate_connectors.webhook import Notice, call_webhook

    notices = [
        Notice(record.state.unsent, _report_address(record, settings, context))
        for record in waiting
    ]
    with Transport(context.environ, _WEBHOOK_SECONDS, settings.ca_bundle) as transport:
        call_webhook(notices, settings.webhook_format, context.environ, transport)
    for record in waiting:
        with problems.as_error():
            record.history.save_state(replace(record.state, unsent=()))


def _report_address(record: RecordedCheck, settings: Settings, context: Context) -> str | None:
    if settings.site_url and settings.site:
        return f"{settings.site_url.rstrip('/')}/{record.history.folder.name}/index.html"
    return settings.site_url or run_address(context.environ)
