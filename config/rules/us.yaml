# Timing rules modelled on United States practice. The design warning, the gate delay and the margin
# are this project's defaults, not law. Copy this file to make your own: docs/reference/lines.md explains each key.
rules: us
design_warning: 25 s
least_warning: 20 s
gates_down_before: 5 s
gate_delay: 3 s
gate_travel: 6 s
margin: 5 s
lights_until_gates_up: true  # MUTCD 8C.04
