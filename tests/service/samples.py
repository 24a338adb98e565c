"""Made-up jobs and tables for the service's tests."""

from datetime import date, timedelta

from tests.service.servers import until

LITTLE = {"kind": "little", "arrivals": "2/s", "time": "3s"}
LINKS = b"from,to,weight\nA,B,1\nB,C,1\nA,C,3\n"
DEMANDS = b"from,to,rate\nA,C,40Mbit/s\nB,C,25Mbit/s\n"


def calls(first=date(2027, 1, 4), days=5, volume=30):
    """Hourly calls from nine to one, as CSV."""
    starts = [f"{first + timedelta(day)}T{hour:02}:00" for day in range(days) for hour in range(9, 13)]
    return "\n".join(
        ["start,volume,aht", *(f"{start},{volume + n % 7},180" for n, start in enumerate(starts))]
    ).encode()


def ended(service, job_id):
    """The job, once it has ended."""
    return until(lambda: (record := service.jobs.get(job_id)).finished and record)
