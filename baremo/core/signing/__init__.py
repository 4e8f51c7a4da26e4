"""Electronic signatures: the body's seal, timestamps, and checking what others have signed."""

import warnings

warnings.filterwarnings("ignore", "DSA is deprecated", module="pyhanko")  # it imports DSA, which nothing here uses
