"""An I/O map as it is written."""

import ipaddress
import re
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from fumikiri.files.models import FileModel
from fumikiri.files.quantities import tidy
from fumikiri.files.units import Milliseconds
from fumikiri.modbus.fields import Addressed, Habits, Markers, Port, Scalar, Unit, at_most, lasting
from fumikiri.modbus.points import Framing
from fumikiri.modbus.tables import REGISTER_BITS, Format, WordOrder
from fumikiri.modbus.watchdog_file import WatchdogSetting

MOST_MODULES = 64
MOST_POINTS = 4096
_SHARE_OUT = "share them among several controllers"

_HOST_NAME = re.compile(r"([\w-]{1,63}\.){0,16}(?!\d+\.?$)[\w-]{1,63}\.?", re.ASCII)


def _host(given: str) -> str:
    host = tidy(given)
    try:
        return str(ipaddress.ip_address(host.strip("[]")))
    except ValueError:
        if _HOST_NAME.fullmatch(host):
            return host
    hint = "the port has a key of its own" if ":" in host else "write it like 192.168.1.10"
    raise ValueError(f"'{given}' is not a host name or an IP address; {hint}")


class ModuleEntry(Habits):
    """One Modbus device."""

    host: Annotated[str, AfterValidator(_host)] = Field(description="Its IP address or name.")
    port: Port | None = Field(None, description="Its TCP port: the profile's, or 502.")
    unit: Unit | None = Field(None, description="Its unit id: the profile's, or 1.")
    model: str | None = Field(None, description="The name of a profile, or the path of one.")
    framing: Framing | None = Field(None, description="`rtu` sends serial frames over TCP.")
    timeout: Annotated[Milliseconds, lasting(10, 10_000)] = Field(
        500, description="How long to wait for each reply."
    )
    poll: Annotated[Milliseconds, lasting(1, 60_000)] | None = Field(
        None, description="The pause between readings. Left out, it is read once a scan."
    )
    watchdog: WatchdogSetting | None = Field(
        None, description="Its watchdog's time, or `none`, or a whole description."
    )
    invalid: Markers = Field((), description="Markers for its numeric inputs that list none.")


class PointEntry(Addressed):
    """Where one variable is wired."""

    module: str = Field(description="A key under `modules`.")
    ref: Scalar | None = Field(None, description="A manual's one-based number, such as 40001.")
    channel: str | None = Field(None, description="A terminal that the module's profile names.")
    status: Literal["healthy"] | None = Field(None, description="TRUE while the module answers.")
    format: Format | None = Field(None, description="How registers hold the value.")
    word_order: WordOrder | None = Field(None, description="`high_first` unless given.")
    bit: int | None = Field(
        None, ge=0, lt=REGISTER_BITS, description="One bit of a register; 0 is the lowest."
    )
    invert: bool = Field(False, description="The variable is TRUE when the pin is off.")
    safe: Scalar | None = Field(
        None, description="An input's value while its module is lost, or an output's on any stop."
    )
    invalid: Markers | None = Field(
        None, description="Values that mean 'no measurement', besides NaN and infinity."
    )
    doc: str = Field("", description="A note for the wiring list.")


class IoMapFile(FileModel):
    """Wires a program's inputs and outputs to Modbus modules."""

    modules: Annotated[dict[str, ModuleEntry], at_most(MOST_MODULES, "modules", _SHARE_OUT)] = (
        Field(description="The devices.")
    )
    inputs: Annotated[dict[str, PointEntry], at_most(MOST_POINTS, "inputs", _SHARE_OUT)] = Field(
        {}, description="Where each input variable is read from."
    )
    outputs: Annotated[dict[str, PointEntry], at_most(MOST_POINTS, "outputs", _SHARE_OUT)] = Field(
        {}, description="Where each output variable is written to."
    )
    unwired: Annotated[
        tuple[str, ...], at_most(MOST_POINTS, "unwired names", "name whole arrays and structures")
    ] = Field((), description="Inputs and outputs left unmapped on purpose.")
    drop_within: Annotated[Milliseconds, lasting(1, 3_600_000)] | None = Field(
        None, description="Every output must drop this soon after the controller dies."
    )
