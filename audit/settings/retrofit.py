"""The settings of diagnosis, measures and the programme."""

from audit.tomlfile import Strict


class Retrofit(Strict):
    pass
