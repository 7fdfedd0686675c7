"""`relgate pull`: a snapshot to check offline."""

from dataclasses import replace
from datetime import date

from relgate.cli.parser import Call
from relgate.errors import RelgateError
from relgate.history.build import Evidence
from relgate.history.loading import Context, query_of, read_source, within_pull
from relgate.outputs.console import Console
from relgate.outputs.delivery import deliver, destinations
from relgate.releases.listing import tag_being_built
from relgate.settings.settings import Settings, flag
from relgate.wording import counted, listed
from relgate_connectors.records import DefectSet
from relgate_connectors.snapshot import snapshot_text

_NOT_KEPT = ("as_of", "unassigned", "timezone")


def run(call: Call, console: Console) -> int:
    settings, context = call.settings(), Context(progress=console.progress)
    if not (places := destinations(settings, ["output"])):
        raise RelgateError("say where to save the snapshot, such as -o defects.json")
    source = read_source(settings, context, with_past=True)
    if not isinstance(source, DefectSet):
        raise RelgateError(
            f"{source.origin} is a sheet, with no defects to save; check it directly"
        )
    settings = within_pull(settings, source)
    # Selecting now shows a misspelt filter before it is stored.
    evidence = Evidence(source, settings, None, context.now, tag_being_built(context.environ))
    found = evidence.history(evidence.target(infers=False), with_record=False).selected.series.total
    # What was read without a release or a start holds all of its past.
    is_whole = not (source.query.release or source.query.since)
    past_from = source.past_from or (date.min if is_whole else None)
    snapshot = replace(source, query=query_of(settings), past_from=past_from)
    for warning in source.warnings:
        console.warn(warning)
    if lost := [
        flag(name) for name in _NOT_KEPT if getattr(settings, name) != getattr(Settings, name)
    ]:
        console.warn(
            f"a snapshot keeps no {listed(lost, last='or')}; repeat that when you check it"
        )
    issues = counted(len(source.defects), "issue")
    text = f"Pulled {issues} from {source.origin}, with {counted(found, 'defect')} selected."
    deliver(places, lambda _: snapshot_text(snapshot), text, console)
    return 0
