"""What can make an estimate doubtful, each by evidence that its method did not use."""
