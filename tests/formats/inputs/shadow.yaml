controller: C
logic: belt.yaml
shadow:
  arrivals: {up: End}
  warning: {ours: not Clear, theirs: Start}
  outputs: {clear: {ours: not Clear, theirs: Start}}
