controller: C
logic: belt.yaml
state: .
