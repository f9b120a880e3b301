"""A page as its user meets it: the words that show, and what its form would send."""

import re
from html.parser import HTMLParser

CODE = re.compile(
    r"--[a-z]+|[a-z][a-z0-9]*(?:_[a-z0-9]+)+|TOML|\.toml|\.sqlite|`|\[[a-z.]{3,}\]|\w = [\[{\"]", re.ASCII
)


class Shown(HTMLParser):
    def __init__(self, response):
        super().__init__()
        self.status, self.html = response.status_code, response.text
        self.words, self.form, self.invalid = [], {}, []
        self._tag = self._name = ""
        self.feed(response.text)
        self.text = " ".join(" ".join(self.words).split())
        self.code = sorted(set(CODE.findall(self.text)))

    def handle_starttag(self, tag, attributes):
        own, self._tag = dict(attributes), tag
        self.words += [own[name] for name in ("placeholder", "aria-label", "title") if own.get(name)]
        kind = own.get("type", "text")
        if tag in ("input", "select", "textarea") and "name" in own:
            self._name = own["name"]
            self.invalid += [self._name] * ("aria-invalid" in own)
            if kind != "file" and (kind not in ("radio", "checkbox") or "checked" in own):
                self.form[self._name] = own.get("value", "")
            if kind == "text":
                self.words.append(own.get("value", ""))
        elif tag == "option" and "selected" in own:
            self.form[self._name] = own.get("value")

    def handle_endtag(self, tag):
        self._tag = ""

    def handle_data(self, data):
        if self._tag == "textarea" or (self._tag == "option" and self.form.get(self._name, "") is None):
            self.form[self._name] = data
        if self._tag not in ("style", "script"):
            self.words.append(data)


def submit(client, address, typed, **more):
    """Opens the page, types over what it holds, and sends it."""
    return Shown(client.post(address, data=Shown(client.get(address)).form | typed, follow_redirects=True, **more))
