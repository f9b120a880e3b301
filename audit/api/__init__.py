"""One function for each use. Only here are the stages put together; scripts, commands and the page all call these."""
