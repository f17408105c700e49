"""Why a variable has its value: the contacts that decide it, down to the terminals."""
