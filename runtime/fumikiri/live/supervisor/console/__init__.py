"""The local console: how `status`, `reload`, `force` and `recover` reach a running controller."""
