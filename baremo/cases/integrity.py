from baremo.cases.decisions import CALCULATIONS

calculation_faults = CALCULATIONS.every_seal_fault
