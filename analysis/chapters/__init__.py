"""What a chapter is: its name, its parameters and their checks."""
