"""Which of a page's revisions is the newest."""

import re

_TIMESTAMP = re.compile(r"\s*+([0-9]{4})" + 5 * r"[-T :]?([0-9]{2})?")
_LARGEST = (1 << 32) - 1


def version(timestamp: str, number: str) -> int:
    """A 64-bit number that is greater for a newer revision. What is missing counts as oldest.

    The time comes first, since an imported revision has an old time and a new id.
    """
    time = 0
    if found := _TIMESTAMP.match(timestamp):  # all are in UTC
        year, month, day, hour, minute, second = map(int, found.groups("0"))
        days = ((year - 1970) * 12 + month) * 31 + day  # not of any calendar, but in order
        time = min(max(((days * 24 + hour) * 60 + minute) * 60 + second, 0), _LARGEST)
    number = number.strip()
    return time << 32 | (min(int(number[:20]), _LARGEST) if number.isdecimal() else 0)
