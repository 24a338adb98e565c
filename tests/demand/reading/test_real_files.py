import numpy as np
import pandas as pd
import pytest

import planner
from tests.demand.reading.support import said, volumes


@pytest.mark.parametrize(
    ("name", "column", "interval"),
    [
        ("bank-calls.csv", 2, 300),
        ("contact-centre-hourly.csv", 3, 3600),
        ("emergency-arrivals.csv", 1, 3600),
        ("web-requests.csv", 1, 300),
        ("isp-hourly.csv", 1, 3600),
    ],
)
def test_real_files_read_as_they_stand(real_data, name, column, interval):
    result = planner.run({"kind": "read", "forecast": real_data / name})
    written = pd.read_csv(real_data / name, sep=";" if "centre" in name else ",").iloc[:, column]
    assert (result.interval, len(result.intervals) - result.filled) == (interval, len(written))
    assert written.sum() <= result.volume <= written.sum() * 1.005


def test_a_chilean_week_has_no_gaps_and_no_zero_handle_time(real_data):
    job = {"kind": "read", "forecast": real_data / "contact-centre-hourly.csv", "from": "2022-01-03", "days": 7}
    result = planner.run(job)
    assert len(result.intervals) == 168
    assert min(row.aht for row in result.intervals) > 0
    assert "missing intervals" in said(result)
    assert "0 or missing" in said(result)


def test_a_week_of_the_bank_in_quarter_hours(real_data):
    job = {"forecast": real_data / "bank-calls.csv", "from": "2003-03-10", "days": 5, "interval": "15min"}
    result = planner.run({"kind": "read", **job})
    written = pd.read_csv(job["forecast"]).query("'2003-03-10' < DateTime < '2003-03-15'").Calls.to_numpy()
    assert volumes(result) == list(np.reshape(written.reshape(5, -1)[:, :-1], (-1, 3)).sum(axis=1))
    assert "21:00 fill only 5min" in said(result)
