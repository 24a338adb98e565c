"""Made-up jobs and tables for the service's tests."""

import io
from datetime import date, timedelta

import dpkt

from planner.jobs.context import Context
from planner.jobs.runner import run_job
from planner.tables.source import Source
from tests.service.servers import until

LITTLE = {"kind": "little", "arrivals": "2/s", "time": "3s"}
LINKS = b"from,to,weight\nA,B,1\nB,C,1\nA,C,3\n"
DEMANDS = b"from,to,rate\nA,C,40Mbit/s\nB,C,25Mbit/s\n"
SNDLIB = b"""?SNDlib native format; type: network; version: 1.0
NODES (
  A ( 10.0 50.0 )
  B ( 11.0 51.0 )
)
LINKS (
  L1 ( A B ) 0.00 0.00 0.00 0.00 ( 155.00 10.00 622.00 28.00 )
)
DEMANDS (
  D1 ( A B ) 1 400.00 UNLIMITED
)
"""

_QUEUE = {"arrivals": "200/h", "service": "3min"}
_DAY = {"forecast": "stored:calls", "from": "2027-01-04", "days": 1, "targets": ["80/20"]}
_NEED = [{"start": f"2027-01-{day:02}", "hours": hours} for day, hours in {4: 400, 11: 400, 18: 480, 25: 480}.items()]
EVERY_KIND = {
    kind: {"kind": kind, **fields}
    for kind, fields in {
        "plan": _DAY | {"shifts": [{"name": "short", "length": "2h"}]},
        "staff": _DAY,
        "evaluate": _DAY | {"staffing": [5, 5, 4, 4]},
        "roster": {
            "shifts": [{"name": "day", "length": "09:00-13:00"}],
            "cover": [{"date": "2027-01-04", "shift": "day", "count": 1}],
            "people": ["Ana", "Bo"],
            "check": [{"person": "Ana", "date": "2027-01-04", "shift": "day"}],
        },
        "hire": {"need": _NEED, "staff": 10, "cost_per_hour": 1, "training": 1},
        "edit": {"plan": "stored:monday@1", "changes": [{"action": "remove", "row": 1}]},
        "steer": {"plan": "stored:monday@1", "actuals": "stored:calls", "now": "2027-01-04T11:00"},
        "review": {"plan": "stored:monday@1", "actuals": "stored:calls"},
        "read": {"forecast": "stored:calls"},
        "fit": {"log": "stored:log"},
        "forecast": {"history": "stored:history", "from": "2027-01-04", "days": 2},
        "analyze": _QUEUE | {"model": "M/M/12"},
        "design": _QUEUE | {"model": "M/M/c", "targets": ["80/20"]},
        "operate": {"model": "M/M/12", "service": "3min", "targets": ["80/20"]},
        "optimize": _QUEUE | {"model": "M/M/c", "choose": "servers", "server_cost": 20, "wait_cost": 60},
        "simulate": _QUEUE | {"model": "M/M/20", "seed": 1},
        "sweep": _QUEUE | {"model": "M/M/c", "over": "servers", "values": [11, 12]},
        "system": {
            "stations": [{"name": "web", "servers": 1, "service": "1s"}],
            "classes": [{"name": "staff", "users": 3}],
        },
        "scalability": {"load_test": [{"users": n, "throughput": 10 * n / (1 + n / 9)} for n in (1, 2, 4, 8, 16)]},
        "markov": {"transitions": [[0.9, 0.1], [0.5, 0.5]]},
        "little": LITTLE,
        "poisson": {"arrivals": "2/min", "window": "1min", "count": 3},
        "link": {"capacity": "10Mbit/s", "traffic": "8Mbit/s", "packet_size": "1500B", "targets": ["p_loss<=1e-4"]},
        "network": {
            "links": "stored:links",
            "demands": "stored:demands",
            "packet_size": "1500B",
            "targets": ["utilization<=80%"],
            "options": [{"capacity": "60Mbit/s", "cost": 1}, {"capacity": "1Gbit/s", "cost": 4}],
        },
    }.items()
}


def calls(first=date(2027, 1, 4), days=5, volume=30):
    """Hourly calls from nine to one, as CSV."""
    starts = [f"{first + timedelta(day)}T{hour:02}:00" for day in range(days) for hour in range(9, 13)]
    return "\n".join(
        ["start,volume,aht", *(f"{start},{volume + n % 7},180" for n, start in enumerate(starts))]
    ).encode()


def call_log():
    calls = (f"2027-01-04T09:{n // 2:02}:{n * 7 % 30 + n % 2 * 30:02},{n % 9},{60 + n * 37 % 200}" for n in range(120))
    return "\n".join(["arrival,wait,handle time", *calls]).encode()


def capture():
    """A pcap file."""
    file = io.BytesIO()
    dpkt.pcap.Writer(file).writepkts((n / 1000, bytes(60 + n)) for n in range(100))
    return file.getvalue()


def store_samples(service):
    """Store the tables that `EVERY_KIND` names."""
    for name, content in {"calls": calls(), "history": calls(date(2026, 11, 30), days=35)}.items():
        service.forecasts.store(name, Source(f"{name}.csv", content))
    for name, content in {"log": call_log(), "links": LINKS, "demands": DEMANDS}.items():
        service.tables.store(name, Source(f"{name}.csv", content))


def save_sample_plan(service):
    """Save the plan that `EVERY_KIND` names. It is made from the stored samples."""
    job = EVERY_KIND["plan"]
    service.plans.save("monday", run_job(job, Context(stored=service.open)), job)


def ended(service, job_id):
    """The job, once it has ended."""
    return until(lambda: (record := service.jobs.get(job_id)).finished and record)
