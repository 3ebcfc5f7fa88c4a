"""plan.json: a whole `Plan` in one file. docs/plan-format.md describes it."""

import json
from pathlib import Path
from typing import Any

from ...model.plan import Plan
from ...runtime.atomic import write_atomically
from ...runtime.errors import InputError
from ...settings import as_version_1_meant
from .checks import check_plan
from .codec import decode, encode
from .digest import content_digest
from .faults import Malformed, Unknown

FORMAT = "depowder-plan"
VERSION = 2
FILE_NAME = "plan.json"

_AT_THE_TOP = ("viewpoints", "strokes")  # of the tool path, where outside tools look for them
_READABLE = ("figures", "settings")


def write_plan(path: Path | str, plan: Plan) -> None:
    write_atomically(Path(path), plan_to_json(plan))


def read_plan(path: Path | str) -> Plan:
    """The plan in this file, or in this folder's plan.json."""
    path = Path(path)
    try:
        if path.is_dir():
            path = path / FILE_NAME
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"Can't read {path}: {error.strerror}. `depowder plan` writes a plan.") from error
    return plan_from_json(content, str(path))


def plan_to_json(plan: Plan) -> str:
    body = encode(plan, Plan)
    body |= {key: body["toolpath"].pop(key) for key in _AT_THE_TOP}
    head = {"format": FORMAT, "version": VERSION}
    body = {"figures": encode(plan.findings.figures, dict[str, float])} | body
    document = head | {"digest": content_digest(head | body)} | body
    return "{\n" + ",\n".join(f' "{key}": {_text(key, value)}' for key, value in document.items()) + "\n}\n"


def plan_from_json(text: str | bytes, name: str = "The plan") -> Plan:
    """`name` is what messages call it."""
    try:
        return _plan_of(_trusted_document(text, name))
    except Unknown as error:
        raise InputError(
            f"{name} holds {error}, which this Depowder doesn't know. Update Depowder, or plan again."
        ) from error
    except Malformed as error:
        raise InputError(f"{name} is damaged: {error}. Plan the part again.") from error
    except (RecursionError, OverflowError) as error:
        raise InputError(f"{name} is damaged: it holds absurd values. Plan the part again.") from error


def _text(key: str, value: Any) -> str:
    if key in _READABLE:
        return json.dumps(value, indent=1, allow_nan=False).replace("\n", "\n ")
    return json.dumps(value, separators=(",", ":"), allow_nan=False, check_circular=False)


def _trusted_document(text: str | bytes, name: str) -> dict[str, Any]:
    try:
        document = json.loads(text)
    except ValueError as error:
        raise InputError(
            f"{name} is not a whole JSON file: it is cut short, damaged, or not a plan. "
            "Give the plan.json that `depowder plan` wrote."
        ) from error
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{name} is not a Depowder plan. Give the plan.json that `depowder plan` wrote.")
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise Malformed("it has no valid version")
    if version > VERSION:
        raise InputError(
            f"{name} is in format version {version}, and this Depowder reads up to version {VERSION}. "
            "Update Depowder, or plan again."
        )
    if document.pop("digest", None) != content_digest(document):
        raise InputError(
            f"{name} was edited or damaged after it was written: its content doesn't match its digest. "
            "Plan the part again."
        )
    return document


def _plan_of(document: dict[str, Any]) -> Plan:
    body = {key: value for key, value in document.items() if key not in ("format", "version", "figures")}
    moved = {key: body.pop(key) for key in _AT_THE_TOP if key in body}
    if isinstance(body.get("toolpath"), dict):
        body["toolpath"] = body["toolpath"] | moved
    if document["version"] == 1 and isinstance(body.get("settings"), dict):
        body["settings"] = as_version_1_meant(body["settings"])
    plan: Plan = decode(body, Plan, "plan")
    check_plan(plan)
    return plan
