"""The parts of `benchmark`, and what they share: `processes`, `instance`, `services` and `results`."""
