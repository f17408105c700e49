"""The centre as a process: its file, its networks, its stored state and its OPC UA server."""
