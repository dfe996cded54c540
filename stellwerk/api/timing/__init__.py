"""`timing`: running times, occupation and headways, and the intervals at a hump."""
