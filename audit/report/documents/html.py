"""Templates to HTML, with users' text escaped."""

from functools import cache, partial
from typing import Any

import jinja2
from markupsafe import Markup

from audit.core.resources import TEMPLATES
from audit.core.wording import say
from audit.report.words import formats


@cache
def environment(lang: str) -> jinja2.Environment:
    """Templates see `lang`, `t(key, **values)` and the functions of `formats`. Units take the currency from `money`."""
    jinja = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    jinja.globals.update(
        lang=lang,
        t=lambda key, /, **values: say(key, lang, **values),
        heading=jinja2.pass_context(lambda context, name: formats.heading(name, lang, context.get("money", ""))),
        unit=jinja2.pass_context(lambda context, name: formats.unit(name, lang, context.get("money", ""))),
        named=partial(formats.named_codes, lang=lang),
        beside_limit=formats.beside_limit,
        chance=formats.chance,
    )
    jinja.filters.update(fixed=formats.fixed, sig=formats.significant)
    jinja.tests.update(blank=formats.is_blank)
    return jinja


def render(template: str, lang: str, /, **context: Any) -> Markup:
    """A file under templates/, filled in. The result can be placed in another template as it is."""
    return Markup(environment(lang).get_template(template).render(**context))
