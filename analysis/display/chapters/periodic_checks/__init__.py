"""What the chapter on periodic checks shows of the results that its notebook makes."""
