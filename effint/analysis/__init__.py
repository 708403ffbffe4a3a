"""What follows from intervals: aligned ERSP, quality, features and statistics."""
