"""Electronic signatures: the body's seal, timestamps, and checking what others have signed."""
