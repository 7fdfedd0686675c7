"""Frozen dataclasses that are quick to define.

`dataclass(frozen=True)` compiles six methods for each class, and relgate has so many classes that
this would take a quarter of every run. These share their methods, and are otherwise the same.
"""

from collections.abc import Callable
from dataclasses import MISSING, FrozenInstanceError, dataclass, field, fields
from typing import Any, TypeVar, dataclass_transform, overload

T = TypeVar("T")


@overload
def immutable(cls: type[T], /) -> type[T]: ...
@overload
def immutable(*, eq: bool) -> Callable[[type[T]], type[T]]: ...
@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def immutable(cls: Any = None, /, *, eq: bool = True) -> Any:
    """Without `eq`, an instance equals only itself, as suits one that holds arrays."""
    if cls is None:
        return lambda cls: immutable(cls, eq=eq)  # type: ignore[call-overload]
    cls.__doc__ = cls.__doc__ or cls.__name__  # or `dataclass` would work one out
    dataclass(cls, init=False, repr=False, eq=False)
    methods = {"__init__": _initialiser(cls), "__repr__": _repr}
    methods |= {"__setattr__": _refuse, "__delattr__": _refuse}
    if eq:
        methods |= {"__eq__": _equals, "__hash__": lambda self: hash(_compared(self))}
    for name, method in methods.items():
        if name not in vars(cls):
            setattr(cls, name, method)
    return cls


def _initialiser(cls: Any) -> Callable[..., object]:
    defaults = {each.name: each.default for each in fields(cls)}
    makers = {it.name: it.default_factory for it in fields(cls) if callable(it.default_factory)}
    required = {name for name, value in defaults.items() if value is MISSING} - makers.keys()

    def initialise(self: object, /, *values: object, **named: object) -> None:
        given = dict(zip(defaults, values, strict=False), **named) if values else named
        own = vars(self)
        own.update(defaults)
        own.update(given)
        if (
            len(given) != len(values) + len(named)
            or len(own) != len(defaults)
            or not given.keys() >= required
        ):
            raise TypeError(f"{cls.__name__} takes each of these once: {', '.join(defaults)}")
        for name, make in makers.items():
            if name not in given:
                own[name] = make()

    return initialise


def _refuse(self: object, name: str, value: object = None) -> None:
    raise FrozenInstanceError(f"cannot change {name!r}")


def _repr(self: Any) -> str:
    shown = (f"{each.name}={getattr(self, each.name)!r}" for each in fields(self) if each.repr)
    return f"{type(self).__qualname__}({', '.join(shown)})"


def _compared(self: Any) -> tuple[object, ...]:
    return tuple(getattr(self, each.name) for each in fields(self) if each.compare)


def _equals(self: object, other: object) -> object:
    return _compared(self) == _compared(other) if type(other) is type(self) else NotImplemented
