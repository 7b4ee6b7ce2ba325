"""Every setting, defined once: as a Python keyword, a flag and a key of a plan."""

from disclosure.settings.audit import OPTIONS, Settings
from disclosure.settings.options import Form, Option, Topic
from disclosure.settings.protection import CHOICES, Choices, Way
from disclosure.settings.spelling import FLAGS, KEYS

__all__ = ["CHOICES", "FLAGS", "KEYS", "OPTIONS", "Choices", "Form", "Option", "Settings", "Topic", "Way"]
