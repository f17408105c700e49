lookout: Sample
line: line.yaml
track: track.geojson
state: .
