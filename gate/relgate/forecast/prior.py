"""What the ensemble expects of a history before it has seen the defects."""

from dataclasses import dataclass

from relgate.series.series import Series


@dataclass(frozen=True)
class Prior:
    name: str
    description: str
    doubt: float


CAMPAIGN = Prior("campaign", "a test campaign: defects keep coming while testing goes on", 1.0)
RELEASE = Prior("release", "a release in use: reports also dry up as users move on", 3.0)


def choose_prior(choice: str, series: Series, age_days: float | None) -> Prior:
    if choice == "release":
        return RELEASE
    if choice == "campaign" or age_days is None or series.on_effort or age_days < 90:
        return CAMPAIGN
    return RELEASE
