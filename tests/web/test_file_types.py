import mimetypes

from audit.core.resources import TEMPLATES
from audit.web.app import create_app


def test_the_types_of_our_files_do_not_come_from_the_system(tmp_path):
    static = TEMPLATES / "web" / "static"
    names = [path.relative_to(static).as_posix() for path in static.rglob("*.*")]
    for name in names:
        mimetypes.add_type("text/plain", name[name.rindex(".") :])
    client = create_app(tmp_path).test_client()
    types = {name: client.get(f"/static/{name}").mimetype for name in names}
    assert (types["page.js"], "text/plain" in types.values()) == ("text/javascript", False)
