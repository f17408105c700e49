"""The variables that the runtime looks for by name. A program need have none of them."""

RECOVER_REQUEST = "RecoverRequest"
RECOVER_CONFIRM = "RecoverConfirm"
RECOVER_ARMED = "RecoverArmed"
RECOVER_REFUSAL = "RecoverRefusal"

SHOWN_BY_STATUS = (
    "Mode",
    "WarningReason",
    "OutboundTrains",
    "OutboundNeighbours",
    "InboundTrains",
    "InboundNeighbours",
)
