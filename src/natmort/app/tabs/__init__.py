"""The two tabs of the page: their fields, the commands that they run, and what they show."""
