"""Readers, notations and constraints register themselves, so that adding one is adding a file."""

import pkgutil
from collections.abc import Iterator, Mapping
from functools import cached_property
from importlib import import_module
from typing import TypeVar

Member = TypeVar("Member")


class Registry(Mapping[str, Member]):
    """What the modules of one package have registered, by name. They are imported on first use."""

    def __init__(self, package: str) -> None:
        self._package = package
        self._registered: dict[str, Member] = {}

    def add(self, name: str, member: Member) -> None:
        if self._registered.setdefault(name, member) is not member:
            raise ValueError(f"{name!r} is registered twice in {self._package}")

    @cached_property
    def _members(self) -> dict[str, Member]:
        for module in pkgutil.iter_modules(import_module(self._package).__path__):
            import_module(f"{self._package}.{module.name}")
        return self._registered

    def __getitem__(self, name: str) -> Member:
        return self._members[name]

    def __iter__(self) -> Iterator[str]:
        # Sorted, so that nothing depends on which module happened to be imported first.
        return iter(sorted(self._members))

    def __len__(self) -> int:
        return len(self._members)
