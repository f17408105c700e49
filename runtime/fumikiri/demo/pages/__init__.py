"""The HMI in a demo. It has a process of its own, so that no page can delay a simulated module."""
