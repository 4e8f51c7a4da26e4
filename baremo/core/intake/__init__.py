"""The one reader of every table that Baremo takes in. docs/files.md says what it accepts."""

from baremo.core.intake.fields import Choice, Date, Field, Flag, Integer, Key, Number, Text, Unit
from baremo.core.intake.numbers import DecimalMark
from baremo.core.intake.problems import BadValue, IntakeError, Problem
from baremo.core.intake.reader import Reading, Row, read_path, read_table
from baremo.core.intake.schema import Column, Depends, Schema

__all__ = [
    "BadValue",
    "Choice",
    "Column",
    "Date",
    "DecimalMark",
    "Depends",
    "Field",
    "Flag",
    "IntakeError",
    "Integer",
    "Key",
    "Number",
    "Problem",
    "Reading",
    "Row",
    "Schema",
    "Text",
    "Unit",
    "read_path",
    "read_table",
]
