"""Uploads that take many batches to write, read and delete, made small by making the batches small."""

import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest
import sqlalchemy as sa

from planner.service import forecasts, tables
from planner.service.errors import ConflictError, NotFoundError
from planner.store import intervals, pieces, schema, segments
from planner.store.errors import UnavailableError
from planner.store.versions import Idempotency
from planner.tables.source import Source
from tests.service.samples import LITTLE, calls, capture
from tests.service.test_storage import clocks_going_back, store

ROWS = [[f"Köln {n}", f"B{n}", str(n)] for n in range(500)]
FILE = "\n".join(map(",".join, [["from", "to", "weight"], *ROWS])).encode()


def count(service, table):
    with service.database.connect() as connection:
        return connection.scalar(sa.select(sa.func.count()).select_from(table))


def test_others_write_during_an_upload_which_shows_only_when_whole(service, monkeypatch):
    monkeypatch.setattr(intervals, "_ROWS_PER_BATCH", 8)
    monkeypatch.setattr(segments, "_INTERVALS_PER_DELETE", 8)
    in_turns, seen = service.database.in_turns, []

    def meddling(batches):
        for batch in in_turns(batches):
            service.jobs.submit(LITTLE)
            seen.append((count(service, schema.intervals), len(service.forecasts.list().items)))
            yield batch

    monkeypatch.setattr(service.database, "in_turns", meddling)
    store(service, calls())
    assert seen == [(0, 0), (8, 0), (16, 0)]
    assert len(service.forecasts.read("calls").items) == 20
    service.forecasts.delete("calls")
    assert seen[3:7] == [(20, 0), (12, 0), (4, 0), (0, 0)]


def test_a_dead_upload_is_collected_and_a_live_one_is_not(service, monkeypatch):
    with segments.draft(service.database) as live:
        with monkeypatch.context() as patch:
            patch.setattr(segments, "_SECONDS_KEPT", -1)
            with segments.draft(service.database) as stalled:
                segments.collect(service.database)
                with pytest.raises(UnavailableError, match="Send it again"):
                    segments.write(service.database, stalled, [None], lambda *_: None)
        segments.write(service.database, live, [None], lambda *_: None)
        assert count(service, schema.segments) == 1
    assert count(service, schema.segments) == 0


def test_deleting_gives_the_disk_back(open_service, tmp_path):
    service = open_service()

    def used():
        return (tmp_path / "data" / "planner.db").stat().st_size

    service.tables.store("large", Source("large.pcap", capture() + bytes(8_000_000)))
    assert used() > 8_000_000
    service.tables.delete("large")
    assert used() < 500_000


def test_rows_and_bytes_come_from_pieces_without_reading_the_file_again(service, connect, monkeypatch):
    monkeypatch.setattr(pieces, "PIECE_BYTES", 1000)
    service.tables.store("links", Source("links.csv", FILE))
    monkeypatch.setattr(tables, "read_table", None)
    for first, limit in [(0, 1), (55, 200), (499, 10), (0, 500)]:
        page = service.tables.read("links", limit=limit, cursor=f"1_{first}")
        assert (page.items, bool(page.next)) == (ROWS[first : first + limit], first + limit < 500)
    assert max(map(len, service.tables.export_chunks("links"))) == 1000
    assert connect(service).get("/v1/tables/links/export").content == FILE


def test_a_table_that_has_only_its_file_is_read_once_for_all_who_ask(service, monkeypatch):
    service.tables.store("links", Source("links.csv", FILE))
    with service.database.connect() as connection:
        connection.execute(schema.pieces.delete().where(schema.pieces.c.part == "rows"))
    read_table, reads = tables.read_table, []
    monkeypatch.setattr(tables, "read_table", lambda source: reads.append(source) or read_table(source))
    with ThreadPoolExecutor(3) as pool:
        found = list(pool.map(lambda _: service.tables.read("links", limit=2, cursor="1_7").items, range(3)))
    assert (found, len(reads)) == ([ROWS[7:9]] * 3, 1)


def test_an_export_in_chunks_is_the_same_file_and_never_ends_early_in_silence(service, monkeypatch):
    store(service, clocks_going_back(), timezone="Europe/Berlin")
    day = {"queue": "Sales", "first": date(2026, 10, 25), "last": date(2026, 10, 25)}
    whole = [service.forecasts.export("calls"), service.forecasts.export("calls", **day)]
    assert [len(file.splitlines()) for file in whole] == [147, 26]
    monkeypatch.setattr(forecasts, "_ROWS_PER_CHUNK", 25)
    assert [service.forecasts.export("calls"), service.forecasts.export("calls", **day)] == whole
    chunks = service.forecasts.export_chunks("calls")
    assert [len(next(chunks).splitlines()) for _ in range(2)] == [1, 25]
    service.forecasts.delete("calls")
    with pytest.raises(NotFoundError):
        next(chunks)


def test_one_idempotency_key_makes_one_version_even_in_a_race(service):
    together = threading.Barrier(3)

    def upload(_):
        together.wait()
        return service.tables.store("links", Source("links.csv", FILE), Idempotency("key", "same")).version

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(upload, range(3))) == [1, 1, 1]
    with pytest.raises(ConflictError, match="different upload"):
        service.tables.store("links", Source("links.csv", FILE), Idempotency("key", "other"))
    assert (count(service, schema.segments), service.tables.store("links", Source("links.csv", FILE)).version) == (1, 2)
