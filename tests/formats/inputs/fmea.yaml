fmea: Sample
faults: [{id: silent, mode: Start silent, steps: [{fault: stuck_clear, on: start}]}]
