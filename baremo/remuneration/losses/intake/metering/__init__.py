"""Metering files, which run to millions of rows.

Polars adds up the rows that are plainly sound, a block at a time. Every other row goes to the common reader with its
own number, together with the first rows that prove how the file writes numbers and dates. Errors, notices and
conventions are therefore the common reader's, and the sums do not depend on which of the two took a row.
"""

from baremo.remuneration.losses.intake.metering.reader import MeteringReading, read_metering, too_large

__all__ = ["MeteringReading", "read_metering", "too_large"]
