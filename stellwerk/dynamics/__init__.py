"""Running, braking and rolling. Nothing here knows of locking. Only `integration.py` needs scipy."""
