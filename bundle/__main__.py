import argparse
import subprocess
import sys

from bundle import interpreter, libraries
from bundle.build import build


def main() -> None:
    parser = argparse.ArgumentParser("python run.py bundle", description="Build dist/pumpaudit-VERSION-windows.zip.")
    parser.add_argument("--pin", action="store_true", help="write the newest versions to bundle/pins, and do not build")
    should_pin = parser.parse_args().pin
    if sys.platform != "linux":
        sys.exit("The bundle is built on Linux.")
    try:
        if should_pin:
            interpreter.pin()
            libraries.pin()
        else:
            archive = build()
            print(f"{archive}: {archive.stat().st_size / 1e6:.0f} MB")
    except subprocess.CalledProcessError as error:
        sys.exit(f"{error}\nIf a pinned version is no longer to be had, run `python run.py bundle --pin`.")


main()
