"""The document as officers write it: its markup, its composition and its way through Word."""
