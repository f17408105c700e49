"""The names that a centre's OPC UA server and its clients agree on."""

PROGRAM = "centre"
"""What `_System.Program` holds, by which a client tells a centre from a controller."""

OVERVIEW = "Overview"
OVERVIEW_VERSION = 1
PHASE = "Phase"

RESTRICT = "Restrict"
LIFT = "Lift"
REROUTE = "Reroute"
LIFT_AS_SEEN = "LiftAsSeen"
REROUTE_AS_SEEN = "RerouteAsSeen"
