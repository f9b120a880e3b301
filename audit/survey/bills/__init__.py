"""The power company's tables of electricity, to each well's yearly use."""
