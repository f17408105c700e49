"""GPX tracks. Entities are never expanded, and nothing is fetched."""

from collections.abc import Iterator
from pathlib import Path

from fumikiri.files.codes import FileCode
from fumikiri.files.diagnostics import Diagnostics, Position
from fumikiri.files.xml import parse_xml
from fumikiri.lookout.gnss.fix import Fix, Quality
from fumikiri.lookout.gnss.points import parse_degrees, report_untimed
from fumikiri.lookout.gnss.stamps import StampReader


def read_gpx(text: str, path: Path, problems: Diagnostics) -> Iterator[Fix]:
    """The points of every track, or if there are none, of every route or waypoint."""
    root = parse_xml(text, path)
    kinds = (list(root.iter(f"{{*}}{tag}")) for tag in ("trkpt", "rtept", "wpt"))
    points, stamps = next(filter(None, kinds), []), StampReader()
    untimed = []
    for point in points:
        stamp, line = point.findtext("{*}time", "").strip(), point.sourceline or 1
        lost = point.findtext("{*}fix", "").strip().lower() == "none"
        if not stamp:
            untimed.append(Position(path, line))
            continue
        try:
            place = parse_degrees(point.get("lat", "")), parse_degrees(point.get("lon", ""))
            quality = Quality.NONE if lost else Quality.MEASURED
            yield Fix(stamps.read_ms(stamp), *place, quality, stamp=stamp, line=line)
        except ValueError as error:
            message, _, hint = str(error).partition("; ")
            problems.error(FileCode.BAD_VALUE, message, Position(path, line), hint)
    report_untimed(untimed, len(points), "<time>", problems)
