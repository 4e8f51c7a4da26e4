"""One module for each domain that has a speed target."""
