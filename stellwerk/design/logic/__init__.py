"""What can be worked out about relay logic and its track, without a machine."""
