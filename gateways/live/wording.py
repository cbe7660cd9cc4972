"""Values are checked as a file's are, but a caller over FIX or the web has no command line to be sent to."""

import re
from typing import Final

# Each matches only at the end of a message, so a user's own text, which comes earlier, is left as it is.
_ADVICE: Final = {
    r", or give the day with --date$": "",
    r" \(--date-order \w+\)(?=(?: or [0-9-]+ \(--date-order \w+\))*: say which$)": "",
    r"(?<=[0-9]): say which$": ": write the year first, as in 2018-01-02",
    r"say which with --decimal-mark point or --decimal-mark comma$": (
        "write a price with a decimal point, and shares as digits alone"
    ),
    r"[;.] check --ledger[^;]*$": "",
}


def without_options(message: str) -> str:
    for advice, instead in _ADVICE.items():
        message = re.sub(advice, instead, message)
    return message
