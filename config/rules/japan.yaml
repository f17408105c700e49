# Timing rules modelled on Japanese practice. The design warning, the gate delay and the margin are
# this project's defaults, not law. Copy this file to make your own: docs/reference/lines.md explains each key.
rules: japan
design_warning: 30 s
least_warning: 20 s
gates_down_before: 15 s
gate_delay: 4 s
gate_travel: 6 s
margin: 5 s
