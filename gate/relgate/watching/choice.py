"""What is watched: which releases, and on which reading of the source."""

from dataclasses import replace

from relgate.forecast.usual import GIVE_RELEASES
from relgate.history.build import Evidence
from relgate.history.loading import Context, read_evidence
from relgate.releases.product import Product, split_at
from relgate.releases.record import FIRST_DAYS
from relgate.settings.settings import Settings
from relgate_connectors.records import DefectSet, Release
from relgate_connectors.release_names import version_of
from relgate_connectors.trackers import is_tracker

NOTHING_SHIPPED = (
    f"No release is known to have shipped. Give the dates with {GIVE_RELEASES}. A team without "
    "releases gives --releases continuous."
)


def read_for_watching(
    settings: Settings, context: Context, checked: Evidence | None = None
) -> Evidence:
    """Every release's defects in full. What a check has read serves, if it has them."""
    is_narrowed = settings.named_release or settings.since
    settings = settings.for_every_release()
    if settings.horizon is None or settings.horizon.days:
        # After shipping, users find the defects, whatever the testers do.
        settings = replace(settings, effort=(), test_hours_per_day=None)
    if checked is None or (is_narrowed and any(map(is_tracker, settings.source))):
        checked = read_evidence(settings, context, with_past=True)
    source = checked.source
    if isinstance(source, DefectSet) and source.past_from:  # a snapshot of one release or period
        query = replace(source.query, release=None, since=source.past_from)
        defects = tuple(sorted((*source.past, *source.defects), key=lambda it: it.created))
        source = replace(source, defects=defects, past=(), query=query)
    whole = replace(
        checked.settings.for_every_release(), test_hours_per_day=settings.test_hours_per_day
    )
    return Evidence(source, whole, checked.log if settings.effort else None, checked.now)


def release_to_watch(evidence: Evidence, name: str | None) -> Release | str:
    """The one that is named, or else the last that shipped. Or why there is none."""
    as_of = evidence.settings.as_of
    shipped = evidence.chooser.whole(as_of, name).product.shipped
    if not shipped:
        return NOTHING_SHIPPED
    if name is None:
        return max(shipped, key=lambda it: (it.day, version_of(it.name).rank))
    target = evidence.chooser.choose(name, None, as_of)
    return split_at(target.product.shipped, target.name)[1] or (
        f"{name} has no ship date up to the day that is judged. If it has shipped, add the date. "
        "To watch the last release that did, give --release auto."
    )


def young_releases(evidence: Evidence, product: Product) -> list[Release]:
    """Those whose first days are not over before today, the newest first."""
    settings = evidence.settings
    today = min(settings.as_of or evidence.today, evidence.today)
    days = (settings.horizon and settings.horizon.days) or FIRST_DAYS
    return [it for it in reversed(product.shipped) if 0 <= (today - it.day).days < days]
