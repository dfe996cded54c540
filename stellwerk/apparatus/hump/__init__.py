"""The hump, after Ammann: automatic points with their detectors and route store, and the cuts that roll over them."""
