"""The calibration file: how a team's own past releases differ from a built-in prior."""

import json
from dataclasses import asdict
from pathlib import Path

from relgate.errors import RelgateError
from relgate.history.series import Series
from relgate_connectors.immutable import immutable

VERSION = 1
BUILT_IN_PRIORS = ("auto", "campaign", "release")
WIDEST_STRETCH = 8.0

_FORMAT = "relgate-calibration"
_KINDS = {"dated": "dated defects without test effort", "campaign": "sheets or test effort"}
_REMEDY = "Save it again with `relgate backtest SOURCE --save-calibration FILE`"


@immutable
class Calibration:
    base: str  # the built-in prior that it adjusts
    kind: str  # of the histories that it was learnt from
    releases: int
    stretch: float  # on all that is left; already shrunk toward 1

    def require_suits(self, series: Series, dated: bool, origin: str) -> None:
        """Reports that dry up in the field say nothing of a test campaign, nor the reverse."""
        if (kind := history_kind(series, dated)) != self.kind:
            raise RelgateError(
                f"{origin} was learnt from {_KINDS[self.kind]} and can't calibrate "
                f"{_KINDS[kind]}. Leave out --prior, or backtest histories like this one"
            )


def history_kind(series: Series, dated: bool) -> str:
    return "campaign" if not dated or series.on_effort else "dated"


def calibration_text(calibration: Calibration) -> str:
    document = {"format": _FORMAT, "version": VERSION, **asdict(calibration)}
    return json.dumps(document, indent=2) + "\n"


def read_calibration(path: Path) -> Calibration:
    document = _document(path)
    version = document.get("version")
    if isinstance(version, int) and version > VERSION:
        raise RelgateError(
            f"{path} is a version {version} calibration, and this relgate reads up to version "
            f"{VERSION}. Upgrade relgate"
        )
    match document:
        case {
            "version": 1,
            "base": str(base),
            "kind": str(kind),
            "releases": int(releases),
            "stretch": float(stretch) | int(stretch),
        } if (
            base in BUILT_IN_PRIORS
            and kind in _KINDS
            and releases > 0
            and 1 / WIDEST_STRETCH <= stretch <= WIDEST_STRETCH
        ):
            return Calibration(base, kind, releases, stretch)
    raise RelgateError(f"{path} has a missing or impossible calibration value. {_REMEDY}")


def _document(path: Path) -> dict[str, object]:
    try:
        document = json.loads(path.read_bytes())
    except OSError as error:
        raise RelgateError(
            f"--prior {path}: {error.strerror}. Give {', '.join(BUILT_IN_PRIORS)} or a file from "
            "`relgate backtest --save-calibration`"
        ) from None
    except (ValueError, RecursionError):
        document = None
    if not isinstance(document, dict) or document.get("format") != _FORMAT:
        raise RelgateError(f"{path} is not a calibration file. {_REMEDY}")
    return document
