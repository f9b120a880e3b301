"""The command that opens the page."""

import socket
from pathlib import Path

import click

from audit.cli import options
from audit.cli.serving import claim
from audit.core.faults import default_workspace, log_in
from audit.core.wording import InputError, say

HOST, DEFAULT_PORT = "127.0.0.1", 8642


@click.command(short_help="在浏览器中使用 / Open the whole product in the browser")
@click.option(
    "--port", type=click.IntRange(0, 65535), metavar="N", help=f"默认 / By default {DEFAULT_PORT}, or any that is free"
)
@options.workspace_option
@click.option("--no-browser", is_flag=True, help="不自动打开浏览器 / Do not open the browser")
@options.lang_option
def serve(port: int | None, workspace: Path | None, no_browser: bool, lang: str) -> None:
    """在本机启动网页，无需联网。

    Serve the page on this machine only. It needs no network.
    """
    folder = workspace or default_workspace()
    log_in(folder)
    # Before the slow imports, so that an impatient second double click already finds this one.
    with _listen(port) as listener, claim(folder, HOST, listener.getsockname()[1]) as earlier_port:
        if earlier_port and port is None:
            listener.close()
            _show("web.already_serving", earlier_port, folder, lang, no_browser)
            return

        import waitress

        from audit.web.app import create_app

        app = create_app(folder, lang)
        server = waitress.create_server(
            app, sockets=[listener], threads=8, max_request_body_size=app.config["MAX_CONTENT_LENGTH"]
        )
        _show("web.serving", listener.getsockname()[1], folder, lang, no_browser)
        try:
            server.run()
        finally:
            for recording in app.config["SITE"].recordings.values():
                recording.stop()


def _listen(port: int | None) -> socket.socket:
    try:
        return socket.create_server((HOST, DEFAULT_PORT if port is None else port))
    except OSError:
        if port is not None:
            raise InputError("web.port_taken", port=port) from None
        return socket.create_server((HOST, 0))


def _show(key: str, port: int, folder: Path, lang: str, no_browser: bool) -> None:
    import webbrowser

    address = f"http://{HOST}:{port}/"
    click.echo(say(key, lang, address=address, folder=folder.resolve()))
    if not no_browser:
        webbrowser.open(address)


COMMANDS = [serve]
