"""What any long-running process needs: children, pipes, signals, logs and a state folder."""
