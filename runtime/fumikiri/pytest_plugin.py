"""The `load_plc` fixture. Every pytest run imports this, so it imports nothing heavy until used."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Protocol

import pytest

if TYPE_CHECKING:
    from fumikiri.api import Duration, Plc, Reading


class PlcLoader(Protocol):
    """The type of the fixture."""

    def __call__(
        self,
        program: str | os.PathLike[str],
        *,
        params: Mapping[str, Reading] | None = None,
        scan: Duration | None = None,
    ) -> Plc:
        """As `Plc.load`, with a relative path taken from the test's own file."""


@pytest.fixture
def load_plc(request: pytest.FixtureRequest) -> PlcLoader:
    """Load a program by its path from the test's file, ready for its first scan."""
    from fumikiri.api import Plc
    from fumikiri.files.paths import resolve

    def load(
        program: str | os.PathLike[str],
        *,
        params: Mapping[str, Reading] | None = None,
        scan: Duration | None = None,
    ) -> Plc:
        return Plc.load(resolve(os.fspath(program), request.path), params=params, scan=scan)

    return load
