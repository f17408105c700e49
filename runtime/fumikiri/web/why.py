"""Why a variable has its value. The controller works that out from its recording."""

from fumikiri.web.site import Part

PART = Part(script="why/part.js")
