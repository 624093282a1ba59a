"""Files in, `Survey` or `Stock` out. Readers know no method."""
