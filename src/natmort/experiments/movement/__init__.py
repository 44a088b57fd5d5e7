"""`natmort movement`: how fish spread, where they are fished, and what each event meets."""
