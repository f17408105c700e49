"""What the lookout's server and its clients share: messages, signatures and a device's file."""
