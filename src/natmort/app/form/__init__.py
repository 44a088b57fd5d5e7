"""Settings as fields: how each is shown, read and filled in. Nothing here knows of a session."""
