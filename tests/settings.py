"""The product's own settings, with state in a scratch folder and jobs run where they are queued."""

import atexit
import os
import shutil
import tempfile

_scratch = tempfile.mkdtemp(prefix="baremo-tests-")
atexit.register(shutil.rmtree, _scratch, ignore_errors=True)
for _name in [name for name in os.environ if name.startswith("BAREMO_") and name != "BAREMO_SCREENSHOTS"]:
    del os.environ[_name]  # the tests must reach no seal, scanner or provider that this shell is set up for
os.environ["BAREMO_DATA_DIR"] = _scratch
os.environ["BAREMO_JOB_NICENESS"] = "0"  # or the other tests would starve the workers that one starts

from baremo.config.settings import *  # noqa: E402, F403
from baremo.config.settings import DATABASES  # noqa: E402

JOB_RUNNER = "inline"
JOB_ISOLATION = False  # so that a browser test's jobs see its database and its patches
STAFF_NEED_SECOND_FACTOR = False  # tests/accounts and the walk of every route turn it on
ASK_FOR_REVOCATIONS = False  # a real certificate names its authority's servers
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
CELERY_TASK_DEFAULT_QUEUE = os.path.basename(_scratch)  # noqa: PTH119
WHITENOISE_AUTOREFRESH = True
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # A file, so that threads meet the locking that they meet in use.
    DATABASES["default"]["TEST"] = {"NAME": f"{_scratch}/test.sqlite3"}
    DATABASES["default"]["OPTIONS"]["init_command"] = "PRAGMA journal_mode=WAL; PRAGMA synchronous=OFF"
DATABASES["default"]["CONN_MAX_AGE"] = 0
