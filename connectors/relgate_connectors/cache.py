"""What the last pull saw, so that the next one can ask only for what changed."""

import hashlib
import json
from datetime import datetime, timedelta
from pathlib import Path

from relgate_connectors.atomic import write_atomically
from relgate_connectors.errors import SourceError
from relgate_connectors.immutable import immutable
from relgate_connectors.json_values import Json, as_count, as_object

FORMAT = "relgate-cache"
VERSION = 2
# A search index can lag behind an edit, so each pull looks back beyond the previous one.
OVERLAP = timedelta(minutes=15)
# Some edits leave no trace on an issue's update time. None of them outlives this.
MAX_AGE = timedelta(days=7)


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


@immutable
class Cache:
    """One query's file. With no path, it holds nothing and keeps nothing."""

    path: Path | None

    @classmethod
    def of(cls, folder: Path | None, tracker: str, query: object) -> "Cache":
        return cls(folder and folder / f"{tracker}-{digest(query)[:16]}.json")

    def load(self) -> Json:
        """Empty where the file is absent or damaged: the tracker still has everything.

        Older content comes as it was saved, and the tracker makes up for what it lacks.
        """
        try:
            document = as_object(json.loads(self.path.read_bytes())) if self.path else {}
        except (OSError, ValueError, RecursionError):
            return {}
        version = as_count(document.get("version")) or 0
        if document.get("format") == FORMAT and version > VERSION:
            raise SourceError(
                f"{self.path} is a version {version} cache, and this relgate reads up to version "
                f"{VERSION}. Upgrade relgate, or give --cache another folder."
            )
        content = as_object(document.get("content"))
        return content if document.get("sha256") == digest(content) else {}

    def save(self, content: Json) -> tuple[str, ...]:
        """Returns a warning if it can't: the pull itself is sound."""
        if self.path is None:
            return ()
        head = {"format": FORMAT, "version": VERSION, "sha256": digest(content)}
        try:
            write_atomically(self.path, json.dumps({**head, "content": content}) + "\n")
        except SourceError as error:
            return (f"The cache was not updated. {error}",)
        return ()


@immutable
class Stamp:
    """When cached issues were read, by the server's clock, and under which names."""

    names: str  # a digest of the tracker's labels, releases and so on
    read_in_full: datetime
    read: datetime

    def as_json(self) -> Json:
        return {
            "names": self.names,
            "read_in_full": self.read_in_full.isoformat(),
            "read": self.read.isoformat(),
        }


def usable_stamp(saved: object, names: str, now: datetime) -> Stamp | None:
    """None if all must be read again: renaming a label or release touches no issue."""
    stamp = as_object(saved)
    if stamp.get("names") != names:
        return None
    read_in_full, read = (datetime.fromisoformat(str(stamp[it])) for it in ("read_in_full", "read"))
    return Stamp(names, read_in_full, read) if read <= now < read_in_full + MAX_AGE else None
