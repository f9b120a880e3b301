"""USB serial adapters that Windows sees, but cannot start. Such an adapter has no port to be listed by."""

import ctypes
import re
import sys
from collections.abc import Iterator
from typing import Any, NamedTuple

# By USB vendor: the makers of the chips in nearly all RS-485 adapters.
_CHIPS = {"1A86": "WCH CH340/CH341/CH343", "10C4": "Silicon Labs CP210x", "0403": "FTDI", "067B": "Prolific PL2303"}
_NO_DRIVER = (1, 28)  # CM_PROB_NOT_CONFIGURED and CM_PROB_FAILED_INSTALL
_PRESENT, _HAS_PROBLEM = 0x100, 0x400  # CM_GETIDLIST_FILTER_PRESENT and DN_HAS_PROBLEM


class Adapter(NamedTuple):
    chip: str  # empty where the vendor is not known
    usb_id: str
    code: int  # as the Device Manager shows it

    @property
    def lacks_driver(self) -> bool:
        return self.code in _NO_DRIVER


def configuration_manager() -> Any:
    """None but on Windows."""
    if sys.platform == "win32":
        return ctypes.WinDLL("cfgmgr32")
    return None


def stalled_adapters() -> list[Adapter]:
    manager, adapters = configuration_manager(), []
    for device, code in _problems(manager) if manager else ():
        # Only these two numbers are kept: the rest of the name is the device's serial number.
        if found := re.search(r"VID_(\w{4})[&+]PID_(\w{4})", device.upper()):
            adapters.append(Adapter(_CHIPS.get(found[1], ""), f"{found[1]}:{found[2]}", code))
    return [each for each in dict.fromkeys(adapters) if each.chip or each.lacks_driver]


def _problems(manager: Any) -> Iterator[tuple[str, int]]:
    """Each device that is plugged in and has a problem. Every call gives 0 for success."""
    length, node, status, code = (ctypes.c_uint32() for _ in range(4))
    if manager.CM_Get_Device_ID_List_SizeW(ctypes.pointer(length), None, _PRESENT):
        return
    names = ctypes.create_unicode_buffer(length.value)
    if manager.CM_Get_Device_ID_ListW(None, names, length, _PRESENT):
        return
    for device in filter(None, "".join(names[:]).split("\0")):
        if (
            not manager.CM_Locate_DevNodeW(ctypes.pointer(node), device, 0)
            and not manager.CM_Get_DevNode_Status(ctypes.pointer(status), ctypes.pointer(code), node, 0)
            and status.value & _HAS_PROBLEM
        ):
            yield device, code.value
