program: 操作盤
use: [panel.st]
structs:
  Entry: {Level: REAL, Name: {type: "STRING[5]", initial: ab}}
inputs: {Go: BOOL, Pick: INT, Status: {type: WORD, at: "%IW1"}}
outputs: {Held: BOOL, Quick: BOOL, Sum: INT, Entries: "ARRAY[0..1] OF Entry", Day: DATE, Total: INT}
locals: {Timers: "ARRAY[1..2] OF TON", Delays: "ARRAY[1..2] OF TOF", Adder: Adder, Latest: Entry}
rungs:
  - name: Call whichever instance is picked
    when: [Go, "Timers[Pick]": {PT: T#30ms}]
    then: [Held]
  - name: Call one fixed instance
    when: [Status.3, "Delays[2]": {PT: T#0s}, "Delays[2].ET < T#1ms"]
    then: [Quick]
  - name: Lend a variable to a block
    when: [Adder: {Amount: Pick, Sum: Sum}]
  - name: Lend a variable to a function, which runs even without power
    when: [Go, "IsOdd(Sum)", rise Status.1]
    then: ["Entries[Pick] := Latest", "Latest.Level := Latest.Level + 1", "Day := Day + T#1d"]
  - name: Share a global
    then: ["Extra := Extra + 1", "Total := Sum + Extra"]
