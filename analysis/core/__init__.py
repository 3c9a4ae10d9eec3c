"""What every other folder stands on: types, errors, argument checks and result records."""
