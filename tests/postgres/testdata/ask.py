"""Asks the proxy at a URL through psycopg2 or psycopg, and prints ok."""

import importlib
import sys
from datetime import date
from decimal import Decimal

driver = importlib.import_module(sys.argv[1])
ROW = (2**53 + 1, "O'Brien \\ é", date(1990, 5, 17), Decimal("12345678901234567890.01"))

with driver.connect(sys.argv[2]) as connection:
    cursors = [connection.cursor()]
    if sys.argv[1] == "psycopg":
        cursors.append(connection.cursor(binary=True))
    for cursor in cursors:
        for _ in range(7):  # psycopg prepares a query after its fifth run
            cursor.execute("SELECT * FROM people WHERE id = %s AND name = %s AND born = %s AND balance = %s", ROW)
            assert cursor.fetchall() == [ROW]
        cursor.execute("SELECT name FROM people WHERE id = ANY(%s) AND balance < %s", ([1, 3], -0.25))
        assert cursor.fetchall() == [("Smith",)]
        cursor.execute("SELECT column_name FROM information_schema.columns WHERE table_name = %s", ("people",))
        assert cursor.fetchall() == [("id",), ("name",), ("born",), ("balance",)]

    cursor.execute("SET max_rows = 1")
    try:
        cursor.execute("SELECT id FROM people WHERE id > %s", (0,))
    except driver.errors.ProgramLimitExceeded as error:
        assert "SET max_rows = 4" in error.diag.message_hint
        connection.rollback()
        print("ok")
