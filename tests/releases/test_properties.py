"""What must hold for any project, tried on seeded simulated ones."""

import random
import statistics

import pytest

from support.cli import relgate_json
from support.histories import day_of
from support.team import (
    ALLOW,
    EVE,
    NEXT,
    NO_BLOCKERS,
    PREVIOUS,
    THIS,
    USUAL,
    Team,
    configure,
    judged,
    known_issues,
)


def untidy_team(rng, open_defects):
    """With candidates, a backport, another product, and defects that stay open for weeks."""
    team = Team(escapes=rng.randint(2, 8), last=rng.randint(8, 40), seed=rng.random())
    for bug in rng.sample(team.bugs, 12):
        bug.found = rng.choice([f"{bug.found}-rc1", bug.found.removesuffix(".0")])
    team.ship("2.5.1", EVE - rng.randint(3, 60), tested=2, escapes=1)
    team.ship("Portal 3.1", EVE - rng.randint(3, 60), tested=4, escapes=4)
    team.prepare(NEXT, tested=rng.randint(0, 20))
    for _ in range(open_defects):
        age = rng.uniform(1, 90)
        closed = EVE - age + rng.uniform(5, 150)
        team.report(
            age,
            found=rng.choice([THIS, PREVIOUS, "2.5.0", NEXT, "2.9.x", ""]),
            plan=rng.choice([THIS, NEXT, NEXT, "Backlog", ""]),
            priority=rng.choice(["Blocker", "Critical", "Major", "Minor"]),
            closed=closed if closed < EVE else None,
        )
    return team


def random_rules(rng):
    rules = [
        f'max-new = "{rng.choice([1.5, 3, 6])}x"',
        f"max-new = {rng.choice([5, 30, 100])}",
        f'max-residual = "{rng.choice([2, 6])}x"',
        f"max-undiscovered = {rng.choice([10, 200])}",
        f"max-open = {rng.choice([0, 2, 10])}",
        'severity = "Blocker"\nmax-open = 0',
    ]
    return [f'[[rules]]\nname = "r{n}"\n{it}' for n, it in enumerate(rng.sample(rules, 4))]


@pytest.mark.parametrize(("form", "words"), [("snapshot", ()), ("file", ALLOW)])
def test_adding_a_rule_never_opens_the_gate(form, words):
    codes_seen = set()
    for seed in range(3):
        rng = random.Random(f"{seed} {form}")
        team, rules, codes = untidy_team(rng, open_defects=2 * seed), random_rules(rng), []
        with team.given(form) as source:
            for count in range(1, len(rules) + 1):
                configure(*rules[:count])
                run = relgate_json("check", *source, "--release", THIS, *words, *as_of(EVE))
                assert run.code != 2, run.err
                codes.append(run.code)
        # Nor does it turn "blocked" into "inconclusive", which a pipeline may let through.
        assert codes == sorted(codes, key=[0, 3, 1].index), (seed, rules)
        codes_seen |= set(codes)
    assert len(codes_seen) > 1


@pytest.mark.parametrize("is_stream", [False, True])
def test_3x_gives_the_verdict_of_the_number_that_it_stands_for(is_stream):
    verdicts = set()
    for seed, last in enumerate([8, 30, 90, 600]):
        team = Team(escapes=random.Random(seed).randint(2, 6), last=last, seed=seed)
        if is_stream:
            days = team.as_stream().shipped.values()
            earlier = [sum(day <= bug.day < day + 28 for bug in team.bugs) for day in days]
        else:
            earlier = [new for _, new in team.true_record()]
        number = 3 * (statistics.median(earlier) + 1)
        relative, absolute = (
            team.check("file", "--max-new", limit).json for limit in ("3x", f"{number:g}")
        )
        assert relative["rules"][0]["threshold"] == number
        assert relative["doubts"] == absolute["doubts"] == []
        assert figures(relative) == figures(absolute), seed
        verdicts.add(relative["verdict"])
    assert {"pass", "blocked"} <= verdicts


@pytest.mark.parametrize(("release", "words"), [(THIS, ()), ("auto", ALLOW)])
def test_a_file_a_snapshot_and_a_live_pull_agree_on_every_replayed_day(release, words):
    rng = random.Random(f"{release} {words}")
    team = untidy_team(rng, open_defects=10)
    shipped = team.shipped[PREVIOUS]
    if release == "auto":
        days = [rng.randrange(180, shipped), shipped - 1, shipped, rng.randrange(shipped, EVE), EVE]
    else:
        days = [*rng.sample(range(EVE - 20, EVE), 3), EVE]
    configure(NO_BLOCKERS)
    answers = {}
    for form in ("file", "snapshot", "jira"):
        with team.given(form) as source:
            asked = ("check", *source, "--release", release, *USUAL, *words)
            answers[form] = {day: answer(relgate_json(*asked, *as_of(day))) for day in days}
    assert answers["snapshot"] == answers["jira"]
    assert answers["file"] == answers["jira"]
    assert answers["jira"][EVE]["release"] == THIS
    if release == "auto":
        assert answers["jira"][shipped - 1]["release"] == PREVIOUS


def as_of(day):
    return "--as-of", day_of(day)


def figures(result):
    parts = ("threshold", "estimate", "bound", "verdict")
    return result["verdict"], [[rule[part] for part in parts] for rule in result["rules"]]


def answer(run):
    return {
        "release": judged(run),
        "figures": figures(run.json),
        "counted": [run.json["data"][part] for part in ("defects", "open", "fixed")],
        "past": run.json["past"],
        "doubts": len(run.json["doubts"]),
        "known": known_issues(run),
    }
