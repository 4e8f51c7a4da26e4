from baremo.core.admin.parameters import register_table
from baremo.remuneration.losses.intake.parameter_tables import PARAMETER_TABLES

for table in PARAMETER_TABLES:
    register_table(table)
