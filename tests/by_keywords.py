"""The readers, with their settings as keywords."""

from disclosure import readers
from disclosure.settings import Settings


def read_table(source, **settings):
    return readers.read_table(source, Settings(**settings))


def read_publication(sources, **settings):
    return readers.read_publication(sources, Settings(**settings))
