from baremo.settlements.stranded.decisions import CLOSINGS

closing_faults = CLOSINGS.every_seal_fault
