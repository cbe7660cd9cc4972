"""The small day that the clearing tests share."""

from tests.support import DAY, make_ledger, nybx, report, session

MEMBERS = """
    03:00 member member=BUYR clearing_firm=BCLR
    03:00 member member=SELR clearing_firm=SCLR
    03:00 member member=FUND sponsor=BUYR
    03:00 member member=OTHR
    03:00 member member=MAKR dmm=true clearing_firm=MCLR
    03:00 list previous_close=20.00
    09:31 quote venue=ARCA bid=19.90 bid_size=500 ask=20.10 ask_size=500
"""
CROSS = """
    10:00 order B buy 5000 20.05
    10:01 order S sell 5000 19.95
"""


class Day:
    """A ledger of one script, and the commands that a user would give it."""

    def __init__(self, folder, script):
        self.ledger = make_ledger(folder, session(script, MEMBERS))
        self.trades = [row["trade"] for row in self.report("trades")]

    def attempt(self, *arguments):
        return nybx(*arguments, "--ledger", self.ledger)

    def run(self, *arguments):
        outcome = self.attempt(*arguments)
        assert outcome.status == 0, outcome.error or outcome.out
        return outcome.out

    def refusal(self, *arguments):
        """The message of a command that must be refused, and must record nothing."""
        before = self.report("query", "SELECT * FROM positions")
        outcome = self.attempt(*arguments)
        assert outcome.status == 2
        assert self.report("query", "SELECT * FROM positions") == before
        return outcome.error

    def report(self, *arguments):
        return report(*arguments, "--ledger", self.ledger)

    def cells(self, columns, *arguments):
        return [tuple(row[name] for name in columns.split()) for row in self.report(*arguments)]

    def clearing(self, columns, *options, day=DAY):
        return self.cells(columns, "clearing", "--date", day, *options)
