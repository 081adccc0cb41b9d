"""A radio that TETRAcontrol owns, heard through that program's WebSocket."""
