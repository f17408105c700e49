"""Timing rules: how long before a train a crossing must warn and have its gates down."""

from dataclasses import dataclass

SCAN_ALLOWANCE_MS = 100
"""From a change at a detector to the outputs that it calls for."""


@dataclass(frozen=True)
class Rules:
    """One railway's timing rules, as read from a file such as config/rules/japan.yaml."""

    name: str
    design_warning_ms: int
    least_warning_ms: int
    gates_down_before_ms: int
    gate_delay_ms: int
    gate_travel_ms: int
    margin_ms: int
    lights_until_gates_up: bool = False

    @property
    def required_warning_ms(self) -> int:
        """The shortest warning that meets every rule, the one on gates included."""
        for_gates_ms = self.gate_delay_ms + self.gate_travel_ms + self.gates_down_before_ms
        return max(self.least_warning_ms, for_gates_ms)

    @property
    def least_approach_ms(self) -> int:
        """The shortest run from a start point to its road: that warning, and time to react."""
        return self.required_warning_ms + SCAN_ALLOWANCE_MS
