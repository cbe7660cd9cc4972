"""Trades the filing's midpoint example through QuickFIX, and prints what it accepted and what it rejected.

It runs as a process of its own, and leaves without cleaning up, since the wrapper can crash at exit.
"""

import json
import os
import sys
import time
from pathlib import Path

import quickfix

PORT, DICTIONARY, FOLDER, PASSWORD = sys.argv[1:]
SETTINGS = f"""
[DEFAULT]
ConnectionType=initiator
BeginString=FIX.4.2
TargetCompID=NYBX
SocketConnectHost=127.0.0.1
SocketConnectPort={PORT}
HeartBtInt=30
ReconnectInterval=1
StartTime=00:00:00
EndTime=00:00:00
UseDataDictionary=Y
DataDictionary={DICTIONARY}
[SESSION]
SenderCompID=bea
[SESSION]
SenderCompID=sam
"""
# Who sends what, and how many answers there are in all once it is done.
REQUESTS = [
    ("sam", "D", {11: "D1", 54: 2, 38: 5000, 44: "122.26", 100: "DBK"}, 1),
    ("bea", "D", {11: "D2", 54: 1, 38: 5000, 44: "122.20", 100: "DBK"}, 2),
    ("sam", "D", {11: "N1", 54: 2, 38: 75000, 44: "122.22", 110: 50000}, 3),
    ("bea", "D", {11: "N2", 54: 1, 38: 100000, 44: "122.26", 110: 50000}, 8),
    ("bea", "G", {11: "N3", 41: "N2", 54: 1, 38: 90000, 44: "122.21", 40: "P", 18: "R", 211: "0.01"}, 9),
    ("bea", "H", {11: "N3", 54: 1}, 10),
    ("bea", "F", {11: "N4", 41: "N3", 54: 1}, 11),
    ("bea", "F", {11: "N5", 41: "N3", 54: 1}, 12),
    ("bea", "D", {11: "N6", 54: 1, 38: 50, 44: "122.20"}, 13),
]


def as_fields(message):
    return dict(field.split("=", 1) for field in message.toString().split("\x01") if field)


class Member(quickfix.Application):
    def __init__(self):
        super().__init__()
        self.logons, self.accepted, self.rejected = 0, [], []

    def onLogon(self, session):
        self.logons += 1

    def toAdmin(self, message, session):
        fields = as_fields(message)
        if fields["35"] == "A":
            message.setField(95, str(len(PASSWORD)))
            message.setField(96, PASSWORD)
        elif fields["35"] == "3":
            self.rejected.append(fields)

    def fromApp(self, message, session):
        self.accepted.append(as_fields(message))

    def onCreate(self, *arguments):
        pass

    onLogout = toApp = fromAdmin = onCreate


def send(user, kind, fields):
    message = quickfix.Message()
    message.getHeader().setField(35, kind)
    stamp = {60: time.strftime("%Y%m%d-%H:%M:%S", time.gmtime())} if kind != "H" else {}
    for tag, value in {55: "XYZ", **({21: 1, 40: 2} if kind in "DG" else {}), **stamp, **fields}.items():
        message.setField(tag, str(value))
    quickfix.Session.sendToTarget(message, quickfix.SessionID("FIX.4.2", user, "NYBX"))


def poll_until(done):
    deadline = time.monotonic() + 20
    while not (done() or member.rejected) and time.monotonic() < deadline:
        initiator.poll()
        time.sleep(0.002)


Path(FOLDER, "initiator.cfg").write_text(SETTINGS)
member, store = Member(), quickfix.MemoryStoreFactory()
settings = quickfix.SessionSettings(str(Path(FOLDER, "initiator.cfg")))
initiator = quickfix.SocketInitiator(member, store, settings)
poll_until(lambda: member.logons == 2)
for user, kind, fields, answers in REQUESTS:
    send(user, kind, fields)
    poll_until(lambda answers=answers: len(member.accepted) >= answers)
print(json.dumps({"accepted": member.accepted, "rejected": member.rejected}), flush=True)
os._exit(0)
