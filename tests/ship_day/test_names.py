from datetime import date

import pytest

from relgate.releases.product import Product
from relgate_connectors.records import Release
from relgate_connectors.release_names import key_of, version_of


@pytest.mark.parametrize(
    ("name", "is_patch"),
    [("2.4", False), ("v2.4.0", False), ("2.4.1", True), ("1.8.0.1", True), ("2.0.0-beta1", False),
     ("4.7.1a", True), ("cli-1.2.3", True), ("22", False), ("Autumn", False)],
)  # fmt: skip
def test_the_kind_of_a_release(name, is_patch):
    assert version_of(name).is_patch == is_patch


def test_spellings():
    assert key_of("v2.4.0") == key_of("2.4") == key_of("Release 2.4") != key_of("2.40")


def product_of(name, shipped):
    return Product(
        [Release(it, date(2026, 1, day), True) for day, it in enumerate(shipped, 1)], name
    )


def is_on_old_line(name, earlier):
    return product_of(name, earlier).is_on_old_line(name, date(2026, 2, 1).toordinal())


def succeeds(later, name):
    return product_of(name, [name, later]).successor(name) is not None


def test_lines_and_successors():
    assert is_on_old_line("1.4.3", ["1.4.2", "1.10"])
    assert not is_on_old_line("1.4.3", ["1.4.2", "cli-2.0"])
    assert not is_on_old_line("Sprint 1", ["Sprint 1", "Sprint 26"])
    assert not is_on_old_line("1.0.1", ["2025.8"])
    assert succeeds("1.10", "1.9")
    assert not succeeds("1.4.3", "2.0")
