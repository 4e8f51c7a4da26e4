from baremo.core.admin.parameters import register_table
from baremo.settlements.stranded.intake import COAL_PREMIUMS

register_table(COAL_PREMIUMS)
