"""Reading tracks from GeoJSON."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from fumikiri.files.diagnostics import Diagnostics, Position
from fumikiri.files.json_text import parse_json
from fumikiri.files.tables import MAX_BYTES
from fumikiri.files.text import read_text
from fumikiri.lookout.codes import LookoutCode

Coordinates = tuple[float, float]
"""Longitude and latitude, in that order, as GeoJSON has them."""


class Track(NamedTuple):
    """One line on the map. It `continues` the one before if both are parts of one feature."""

    name: str
    points: tuple[Coordinates, ...]
    continues: bool = False


def load_tracks(path: Path, problems: Diagnostics | None = None) -> list[Track]:
    """Each line of a collection, a feature or a bare geometry. Raises `InputError`."""
    problems = Diagnostics() if problems is None else problems
    text = read_text(path, MAX_BYTES)
    root = parse_json(text, path)
    features = root.get("features", [root]) if isinstance(root, dict) else []
    tracks: list[Track] = []
    for index, feature in enumerate(features if isinstance(features, list) else []):
        try:
            tracks += _tracks_of(feature, index)
        except ValueError as error:
            message, _, hint = str(error).partition("; ")
            position = _position_of_feature(text, index, path)
            raise problems.fatal(LookoutCode.BAD_MAP, message, position, hint) from None
    if not tracks:
        hint = "draw each track as a LineString"
        raise problems.fatal(LookoutCode.BAD_MAP, "this map has no track", Position(path), hint)
    return tracks


def _tracks_of(feature: Any, index: int) -> Iterator[Track]:
    if not isinstance(feature, dict):
        raise ValueError(f"feature {index} is not a GeoJSON object")
    geometry = feature.get("geometry", feature)
    kind = str(geometry.get("type")).lower() if isinstance(geometry, dict) else ""
    if kind not in ("linestring", "multilinestring"):
        return
    properties = feature.get("properties")
    properties = properties if isinstance(properties, dict) else {}
    names = (properties.get("id"), feature.get("id"), properties.get("name"), index)
    name = next(str(name) for name in names if name not in (None, ""))
    coordinates = geometry.get("coordinates")
    parts = coordinates if kind == "multilinestring" else [coordinates]
    for number, part in enumerate(parts if isinstance(parts, list) else [None]):
        yield Track(name, _points_of(part, name), continues=number > 0)


def _points_of(part: Any, name: str) -> tuple[Coordinates, ...]:
    try:
        given = [_place_of(point) for point in part]
    except (TypeError, ValueError):
        raise ValueError(f"track '{name}' has a point that is not two numbers") from None
    for longitude, latitude in given:
        if not (abs(longitude) <= 180 and abs(latitude) <= 90):
            swapped = abs(longitude) <= 90 and abs(latitude) <= 180
            hint = "latitude and longitude look swapped" if swapped else "export it as WGS 84"
            message = f"track '{name}' has the point [{longitude:g}, {latitude:g}]"
            raise ValueError(f"{message}, which is not [longitude, latitude]; {hint}")
    points = tuple(point for i, point in enumerate(given) if i == 0 or point != given[i - 1])
    if len(points) < 2:
        raise ValueError(f"track '{name}' has no length; give it two different points")
    return points


def _place_of(point: Any) -> Coordinates:
    # Text such as "139" has two items too.
    longitude, latitude, *_ = point if isinstance(point, list) else []
    return float(longitude), float(latitude)


def _position_of_feature(text: str, index: int, path: Path) -> Position:
    before = text.split('"geometry"', index + 1)[:-1]
    offset = len('"geometry"'.join(before))
    return Position(path, text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset))
