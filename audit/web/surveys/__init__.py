"""The bureau's views of a register, a file for each tab. Importing one adds its routes to `views`."""

from audit.web.surveys import downloads, files, follow_up, index, plan, problems, summary, well, wells
from audit.web.surveys.frame import views

__all__ = ["downloads", "files", "follow_up", "index", "plan", "problems", "summary", "views", "well", "wells"]
