"""Real Decreto 2017/1997 and Ley 24/2013 arts. 18 and 19, as pure functions. Articles with no law are the decree's."""

from baremo.core.rule_corrections import RuleCorrection

VERSION = "1"
CORRECTIONS: tuple[RuleCorrection, ...] = ()
