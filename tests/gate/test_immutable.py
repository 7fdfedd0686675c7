"""`immutable` is held to the standard library's frozen dataclass."""

import copy
import pickle
from dataclasses import FrozenInstanceError, asdict, dataclass, field, replace

import pytest

from relgate_connectors.immutable import immutable


@immutable
class Ours:
    key: str
    count: int = 0
    labels: tuple = field(default_factory=tuple)
    token: str = field(default="", repr=False, compare=False)


@dataclass(frozen=True)
class Standard:
    key: str
    count: int = 0
    labels: tuple = field(default_factory=tuple)
    token: str = field(default="", repr=False, compare=False)


@immutable
class Longer(Ours):
    reason: str = "deferred"


@pytest.mark.parametrize(
    ("values", "named"),
    [(("A",), {}), (("A", 2, ("x",), "secret"), {}), ((), {"labels": ("x",), "key": "A"})],
)
def test_it_behaves_as_a_frozen_dataclass(values, named):
    ours, standard = Ours(*values, **named), Standard(*values, **named)
    assert list(vars(ours).items()) == list(vars(standard).items())
    assert repr(ours) == repr(standard).replace("Standard", "Ours")
    assert hash(ours) == hash(standard)
    assert asdict(replace(ours, count=7)) == asdict(replace(standard, count=7))
    assert ours == replace(ours, token="other") == pickle.loads(pickle.dumps(ours))
    assert ours == copy.deepcopy(ours) != replace(ours, count=7)
    assert ours != standard


@pytest.mark.parametrize("kind", [Ours, Standard])
@pytest.mark.parametrize(
    ("values", "named"),
    [((), {}), (("A",), {"key": "B"}), (("A",), {"cuont": 1}), (("A", 1, (), "", 5), {})],
)
def test_wrong_arguments_are_refused(kind, values, named):
    with pytest.raises(TypeError):
        kind(*values, **named)


def test_nothing_can_be_changed():
    ours = Ours("A")
    with pytest.raises(FrozenInstanceError):
        ours.count = 1
    with pytest.raises(FrozenInstanceError):
        del ours.key


def test_a_subclass_adds_its_fields():
    assert Longer("A", 1, (), "", "inherited").reason == "inherited"
    assert Longer("A") != Longer("A", reason="inherited")
    assert Longer("A") != Ours("A")


def test_without_eq_an_instance_equals_only_itself():
    @immutable(eq=False)
    class Arrays:
        values: list

    one = Arrays([1])
    assert len({one, one, Arrays([1])}) == 2
