"""The names that a centre's OPC UA server and its clients agree on."""

from fumikiri.files.formats import DataFormat

PROGRAM = "centre"
"""What `_System.Program` holds, by which a client tells a centre from a controller."""

OVERVIEW = "Overview"
OVERVIEW_FORMAT = DataFormat("utcs-overview", 1)
PHASE = "Phase"

RESTRICT = "Restrict"
LIFT = "Lift"
REROUTE = "Reroute"
LIFT_AS_SEEN = "LiftAsSeen"
REROUTE_AS_SEEN = "RerouteAsSeen"
