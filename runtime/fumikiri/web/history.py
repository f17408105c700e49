"""What the controllers have recorded: variables' changes, and events. As JSON, or as CSV."""

import asyncio
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from typing import Literal

from pydantic import BaseModel, Field
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from fumikiri.controller.refusal import CHANGE_REFUSED, RefusedError
from fumikiri.files.tables import format_table
from fumikiri.opcua.browsing import Tag
from fumikiri.opcua.contract import Event, Sample, Span
from fumikiri.opcua.history import MAX_PAGE
from fumikiri.opcua.transport import ConnectionFailedError
from fumikiri.program.calendar import format_moment
from fumikiri.program.datatypes import Elementary, Family
from fumikiri.record.times import format_time
from fumikiri.serving.api import ApiError, Json, endpoint, read_query
from fumikiri.web.controllers import WatchedController
from fumikiri.web.event_search import EventSearch
from fumikiri.web.site import CONTROLLER_PATH, Part, controller_of, site_of
from fumikiri.web.summary import shown_value
from fumikiri.web.variables import layout_of

MAX_TRENDS = 8
MAX_SAMPLES = 5000
MAX_EXPORTED_SAMPLES = 100_000
MAX_EVENTS_SHOWN = 300
_MAX_MINUTES = 366 * 24 * 60
YEAR_3000_MS = 32_503_680_000_000
_UNKNOWN = "unknown"
_DATE_TAGS = ("DateTime", "UInt32")
_KINDS = {
    "alarms": ("alarm_",),
    "changes": (
        *("written", "force_", "logic_", "guard_", "alarm_acknowledged", "alarm_commented"),
        *("recovered", "recovery_", "restriction_", "route_", CHANGE_REFUSED),
    ),
    "refusals": (CHANGE_REFUSED, "recovery_refused", "login_refused"),
    "links": ("link_", "peer_", "telegram_", "module_", "input_", "service_"),
    "outages": ("outage", "started", "stopped", "scan_", "recording_", "logic_stopped"),
    "logins": ("login",),
}


class _Period(BaseModel):
    """The minutes up to `until_ms`, or up to now."""

    minutes: int = Field(gt=0, le=_MAX_MINUTES)
    until_ms: int | None = Field(default=None, ge=0, le=YEAR_3000_MS)
    format: Literal["json", "csv"] = "json"

    def span(self, limit: int) -> Span:
        """Newest first, so that a limit cuts off the oldest."""
        end = None if self.until_ms is None else datetime.fromtimestamp(self.until_ms / 1000, UTC)
        start = (end or datetime.now(UTC)) - timedelta(minutes=self.minutes)
        return Span(start, end, limit, newest_first=True)


class _EventFilter(_Period):
    controller: str = ""
    kind: Literal["", "alarms", "changes", "refusals", "links", "outages", "logins"] = ""
    text: str = Field(default="", max_length=200)
    utc_offset_min: int = Field(default=0, ge=-1440, le=1440)


@endpoint
async def _trends(request: Request) -> Json:
    """Each `name`'s changes as pairs of time and value, oldest first."""
    controller, period = controller_of(request), read_query(request, _Period)
    names = list(dict.fromkeys(request.query_params.getlist("name")))
    if len(names) > MAX_TRENDS:
        raise ApiError(400, "bad_request", f"ask for at most {MAX_TRENDS} variables")
    span = period.span(MAX_EXPORTED_SAMPLES if period.format == "csv" else MAX_SAMPLES)
    found = {name: (await controller.client.history(name, span))[::-1] for name in names}
    cut = [name for name, samples in found.items() if len(samples) >= span.limit]
    tags = controller.tags
    if period.format == "json":
        series = {n: [(_ms(s.at), _shown(s, tags.get(n))) for s in found[n]] for n in names}
        return {"now": _ms(datetime.now(UTC)), "series": series, "cut": cut}
    if cut:
        raise ApiError(400, "too_much", f"{cut[0]} changed more than {span.limit:,} times")
    dates = await _date_types(controller, names)
    changes = [
        (_ms(s.at), name, _cell(s, tags.get(name), dates.get(name)))
        for name in names
        for s in found[name]
    ]
    changes.sort(key=lambda change: change[:2])
    rows = ((format_time(at_ms), name, cell) for at_ms, name, cell in changes)
    return _csv(("time", "variable", "value"), rows)


@endpoint
async def _events(request: Request) -> Json:
    """Newest first. A controller that cannot answer is named, and does not hide the others."""
    site, wanted = site_of(request), read_query(request, _EventFilter)
    chosen = (
        [site.controller(wanted.controller)] if wanted.controller else site.controllers.values()
    )
    span, kinds = wanted.span(MAX_PAGE), _KINDS.get(wanted.kind, "")
    glossary = request.query_params.getlist("shown")
    search = EventSearch(wanted.text, glossary, wanted.utc_offset_min, site.real_names)
    logs = await asyncio.gather(*(_log_of(each, span) for each in chosen))
    events: list[tuple[int, str, str, str, str]] = []
    missing: dict[str, str] = {}
    for controller, log in zip(chosen, logs, strict=True):
        name, known = controller.summary.name, site.contacts[controller.id].events_in(span)
        if isinstance(log, str):
            missing[name] = log
        else:
            known += log
        admitted = (e for e in known if e.kind.startswith(kinds) and search.finds(e, name))
        events += [(_ms(e.at), name, e.kind, e.text, e.user) for e in admitted]
    events.sort(key=lambda event: -event[0])
    is_cut = any(isinstance(log, list) and len(log) >= MAX_PAGE for log in logs)
    if wanted.format == "json":
        is_cut |= len(events) > MAX_EVENTS_SHOWN
        return {"events": events[:MAX_EVENTS_SHOWN], "cut": is_cut, "missing": missing}
    # A file that lacks events would be taken for the whole record.
    if missing:
        raise ApiError(502, "unreachable", "; ".join(missing.values()))
    if is_cut:
        raise ApiError(400, "too_much", f"a controller has {MAX_PAGE:,} events or more")
    rows = ((format_time(at_ms), *rest) for at_ms, *rest in reversed(events))
    return _csv(("time", "controller", "kind", "detail", "user"), rows)


def _shown(sample: Sample, tag: Tag | None) -> Json:
    return shown_value(sample.value, tag) if sample.good else None


async def _log_of(controller: WatchedController, span: Span) -> list[Event] | str:
    try:
        return await controller.client.events(span)
    except (ConnectionFailedError, RefusedError) as error:
        return str(error)


def _csv(header: Iterable[str], rows: Iterable[Iterable[object]]) -> Response:
    """With the byte order mark, without which Excel misreads Japanese."""
    content = format_table(header, rows).encode("utf-8-sig")
    return Response(content, media_type="text/csv", headers={"cache-control": "no-store"})


async def _date_types(controller: WatchedController, names: list[str]) -> dict[str, Elementary]:
    """The type of each that is a date or a time of day, which its tag does not tell."""
    tags = (controller.tags.get(name) for name in names)
    may_have_any = any(tag and tag.type in _DATE_TAGS for tag in tags)
    layout = await layout_of(controller) if may_have_any else None
    types = {name: slot.type for name in names if layout and (slot := layout.find(name))}
    return {n: t for n, t in types.items() if isinstance(t, Elementary) and t.family is Family.DATE}


def _cell(sample: Sample, tag: Tag | None, date_type: Elementary | None) -> Json:
    """A gap gets a word, because a spreadsheet would chart an empty cell as an open road."""
    value = _UNKNOWN if sample.value is None else _shown(sample, tag)
    if date_type and isinstance(value, int):
        return format_moment(value, date_type)
    return int(value) if isinstance(value, bool) else value


def _ms(time: datetime) -> int:
    return round(time.timestamp() * 1000)


PART = Part(routes=[Route(f"{CONTROLLER_PATH}/trends", _trends), Route("/api/events", _events)])
