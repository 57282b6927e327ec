"""The monitor: a watch of the open study."""

from fsdstudio.gui.monitor.page import MonitorPage

__all__ = ["MonitorPage"]
