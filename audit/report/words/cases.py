"""What a calculator was given, in words."""

from typing import Any

from audit.core.wording import say, topic
from audit.report.words.formats import key_label


def choice_name(choice: Any, lang: str) -> str:
    name = {True: "yes", False: "no"}[choice] if isinstance(choice, bool) else str(choice)
    if f"choice_{name}" in topic("keys"):
        return say(f"keys.choice_{name}", lang)
    if name in topic("choices"):
        return say(f"choices.{name}", lang)
    return key_label(name, lang) if name in topic("columns") else name


def described(key: str, value: Any, lang: str) -> str:
    """With a line for each entry of a list of tables.

    >>> described("pipe", {"material": "steel", "length_m": 55.0}, "en")
    'Material: Steel or cast iron; Length (m): 55'
    """
    if isinstance(value, dict):
        colon, semicolon = ("：", "；") if lang == "zh" else (": ", "; ")
        return semicolon.join(
            key_label(name, lang) + colon + described(name, each, lang)
            for name, each in value.items()
            if each not in ("", [], {}, None) and not (name == "column" and each == "device_head_m")
        )
    if isinstance(value, list):
        parts = [described(key, each, lang) for each in value]
        if value and isinstance(value[0], list):
            return " ".join(f"({each})" for each in parts)
        return ("\n" if value and isinstance(value[0], dict) else ", ").join(parts)
    if key in ("catalogue", "file"):
        return str(value).rpartition("/")[2]
    if key in ("name", "column"):  # the user's own words
        return str(value)
    return choice_name(value, lang) if isinstance(value, str | bool) else f"{value:.10g}"
