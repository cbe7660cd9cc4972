"""The live venue: the engine that FIX, the web and admin commands share, and who may use it."""
