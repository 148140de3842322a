"""Reads a JSON object of base64 messages by key, and prints the defects that Python's parser finds in each."""
import base64
import email
import email.policy
import json
import sys

found = {}
for key, raw in json.load(sys.stdin).items():
    for part in email.message_from_bytes(base64.b64decode(raw), policy=email.policy.default).walk():
        if not part.is_multipart():
            part.get_payload(decode=True)
        defects = [repr(defect) for defect in part.defects]
        defects += [f"{name}: {defect!r}" for name, value in part.items() for defect in value.defects]
        if defects:
            found.setdefault(key, []).extend(defects)
json.dump(found, sys.stdout)
