import socket

from audit.cli.serve import HOST
from audit.cli.serving import claim


def test_a_second_start_opens_the_running_page(tmp_path, pumpaudit, monkeypatch):
    opened = []
    monkeypatch.setattr("webbrowser.open", opened.append)
    monkeypatch.setattr("audit.cli.serve.DEFAULT_PORT", 0)
    with socket.create_server((HOST, 0)) as first, claim(tmp_path, HOST, port := first.getsockname()[1]):
        run = pumpaudit("serve", "--workspace", tmp_path, "--lang", "en")
    assert (run.status, "running already" in run.out, opened) == (0, True, [f"http://{HOST}:{port}/"])


def test_a_claim_holds_for_one_workspace_and_ends_with_its_holder(tmp_path):
    with socket.create_server((HOST, 0)) as listener:
        with claim(tmp_path / "a", HOST, listener.getsockname()[1]), claim(tmp_path / "b", HOST, 1) as earlier:
            assert earlier is None
        with claim(tmp_path / "a", HOST, 1) as earlier:
            assert earlier is None


def test_a_holder_that_does_not_answer_here_is_passed_over(tmp_path):
    with socket.socket() as silent:
        silent.bind((HOST, 0))
        with claim(tmp_path, HOST, silent.getsockname()[1]), claim(tmp_path, HOST, 1) as earlier:
            assert earlier is None
