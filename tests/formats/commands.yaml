# Each sample of a command's output, and the call that gives it in a copy of inputs/.
# The output is written.csv if the call names that file, and otherwise what the call prints.
bench/v1.json: bench belt.yaml --json --backend python
prove/v1.json: prove belt.yaml --json
replay/v1.json: replay recording.db --logic belt.yaml --json --backend python
shadow/v1.json: shadow shadow.yaml --recording recording.db --json
why/v1.json: why recording.db Clear --at 2026-05-01T07:00:10Z --json
sim/v1-local.json: sim local.yaml --json
sim/v1-central.json: sim central.yaml --json
trial/v1.json: trial local.yaml --json
campaign/v1.json: campaign line.yaml --cases campaign.yaml --json --workers 1
campaign-list/v1.json: campaign line.yaml --cases campaign.yaml --list --json
mutate/v1.json: mutate line.yaml --cases campaign.yaml --mutants 1 --no-proofs --json
status/v1.json: status controller.yaml Mode --json
schema/v1.json: schema device
events-csv/v1.csv: events recording.db --to 2026-05-01T07:00:30Z
trace-csv/v1.csv: trace belt.yaml belt.csv --backend python
locate-csv/v1.csv: locate track.geojson fixes.csv --why
lookout-record-csv/v1.csv: lookout record lookout.yaml
io-wiring-csv/v1.csv: io wiring builtin:config/controllers/conveyor_io.yaml --csv
sim-positions-csv/v1.csv: sim short.yaml --positions written.csv
