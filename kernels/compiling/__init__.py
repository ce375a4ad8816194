"""How functions are compiled and cached. Nothing here knows of plants."""
