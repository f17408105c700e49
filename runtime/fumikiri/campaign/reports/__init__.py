"""What a campaign found: as data, as text and as a page."""
