"""Reads the test effort that the settings name."""

from dataclasses import replace

from relgate.history.loading import Context, read_options, without_folders
from relgate.settings.settings import Settings
from relgate_connectors.records import EffortLog


def read_effort(settings: Settings, context: Context) -> EffortLog | None:
    if not settings.effort:
        return None
    from relgate_connectors.effort import read

    # The sheet is one of the defects' workbook.
    options = replace(read_options(settings, context), sheet=None)
    log = read.read_effort(settings.effort, options, context.environ, *settings.source[:1])
    names = [each for each in settings.effort if not read.is_query(each)]
    tables = (file for name in names for file in read.files_of(name) if not file.endswith(".xml"))
    return without_folders(log, (*tables, *names))
