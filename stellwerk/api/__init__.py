"""What stellwerk does for its users: each module joins the packages below it into one task."""
