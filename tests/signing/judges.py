"""Other people's programs, which judge our PDFs or sign them."""

import os
import re
import subprocess
from pathlib import Path
from xml.etree import ElementTree

from tests.signing.pki import private_pem
from tests.support import program

ITEXT = Path("/usr/share/java/itext.jar")
_BRIEF_JAVA = {"JAVA_TOOL_OPTIONS": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"}


def verapdf(paths, flavour):
    """The rules that each file fails, for those that fail any. It starts slowly, so it takes all at once."""
    command = [program("verapdf"), "--flavour", flavour, *paths]
    report = subprocess.run(command, capture_output=True, env=os.environ | _BRIEF_JAVA, check=False).stdout
    jobs = ElementTree.fromstring(report).findall("jobs/job")
    assert len(jobs) == len(paths) > 0
    return {
        job.findtext("item/name"): [
            f"{rule.get('clause')}: {rule.findtext('description')}" for rule in job.iter("rule")
        ]
        for job in jobs
        if job.find("validationReport").get("isCompliant") != "true"
    }


def pdfsig(path):
    """For each signature: who made it, whether it is intact, and whether it covers the whole file."""
    report = subprocess.run([program("pdfsig"), "-nocert", path], capture_output=True, text=True, check=False).stdout
    return [
        (re.search(r"Common Name: (.*?) \(", part)[1], "Signature is Valid" in part, "- Total document" in part)
        for part in report.split("Signature #")[1:]
    ]


def openssl_accepts_timestamp(token, sha256, roots):
    command = [program("openssl"), "ts", "-verify", "-token_in", "-in", "/dev/stdin", "-digest", sha256]
    return subprocess.run([*command, "-CAfile", roots], input=token, capture_output=True, check=False).returncode == 0


def signed_with_itext(identity, pdf, folder):
    program("javac")  # `java` compiles the source with it
    if not ITEXT.exists():
        program("libitext-java")
    (key := folder / "clave.pem").write_bytes(identity.pem + private_pem(identity))
    command = [program("java"), "-cp", ITEXT, Path(__file__).with_name("SignWithIText.java"), key]
    return subprocess.run(command, input=pdf, capture_output=True, env=os.environ | _BRIEF_JAVA, check=True).stdout
