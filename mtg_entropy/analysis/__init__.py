"""The main job in one call, and the folder that it saves."""
