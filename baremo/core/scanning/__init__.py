"""Files from outside wait for the antivirus, if there is one. What brings them is registered all the same."""
