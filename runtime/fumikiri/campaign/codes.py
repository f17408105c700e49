"""Problems in a campaign's files. docs/reference/problems/campaign.md explains each."""

from enum import StrEnum


class CampaignCode(StrEnum):
    """The code of a problem in a campaign, a fault tree, an FMEA or a journal."""

    UNKNOWN_NAME = "K001"
    NAME_TWICE = "K002"
    BAD_STEP = "K003"
    BAD_EVENT = "K004"
    NOT_IN_TREE = "K005"
    NOT_OURS = "K006"
    NO_CASES = "K007"
    NOT_CENTRAL = "K008"
