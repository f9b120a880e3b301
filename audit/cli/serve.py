"""The command that opens the page."""

from pathlib import Path

import click

from audit.cli import options
from audit.core.wording import InputError, say

DEFAULT_PORT = 8642


@click.command(short_help="在浏览器中使用 / Open the whole product in the browser")
@click.option(
    "--port", type=click.IntRange(0, 65535), metavar="N", help=f"默认 / By default {DEFAULT_PORT}, or any that is free"
)
@click.option(
    "--workspace", type=Path, metavar="DIR", help="工作文件夹，默认在用户目录下 / By default ~/pumpaudit-workspace"
)
@click.option("--no-browser", is_flag=True, help="不自动打开浏览器 / Do not open the browser")
@options.lang_option
def serve(port: int | None, workspace: Path | None, no_browser: bool, lang: str) -> None:
    """在本机启动网页，无需联网。

    Serve the page on this machine only. It needs no network.
    """
    import socket
    import webbrowser

    import waitress

    from audit.web.app import HOSTS, create_app

    app = create_app(workspace or Path.home() / "pumpaudit-workspace", lang)
    try:
        listener = socket.create_server((HOSTS[0], DEFAULT_PORT if port is None else port))
    except OSError:
        if port is not None:
            raise InputError("web.port_taken", port=port) from None
        listener = socket.create_server((HOSTS[0], 0))
    server = waitress.create_server(
        app, sockets=[listener], threads=8, max_request_body_size=app.config["MAX_CONTENT_LENGTH"]
    )
    address = f"http://{HOSTS[0]}:{listener.getsockname()[1]}/"
    click.echo(say("web.serving", lang, address=address, folder=app.config["SITE"].workspace.root))
    if not no_browser:
        webbrowser.open(address)
    try:
        server.run()
    finally:
        for recording in app.config["SITE"].recordings.values():
            recording.stop()


COMMANDS = [serve]
