"""Position fixes, as receivers and their logs give them: CSV, NMEA 0183 and GPX."""
