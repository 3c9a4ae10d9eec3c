"""What each chapter takes: its parameters and their checks, and the list of chapters."""
