"""Real bills, by the figures that their owners published.

RGE's are in NystronSolar/ElectricBillExtractor, and Copel's green one is in
vitorserrao/projeto-aneel-fatura. CPFL's rates and Copel's reactive price are inferred
from the printed amounts.
"""

from datetime import date, timedelta

from dateutil.relativedelta import relativedelta

RGE = {"te": 0.26162, "tusd": 0.43754, "icms": 17, "pis": 0.91, "cofins": 4.15}
RGE_SOLAR = RGE | {"minimum": 50, "net_metering": "gd1", "credit_refunds_icms": "te"}
CPFL = {"te": 0.2902, "tusd": 0.44925, "icms": 18, "pis": 0.67, "cofins": 3.05}
COPEL = {
    "te": 0.2472,
    "tusd": 0.11085,
    "peak_te": 0.38808,
    "peak_tusd": 1.02746,
    "peak_start": "18:00",
    "contracted_demand": 260,
    "demand_price": 17.58,
    "icms": 18,
    "pis": 0.95,
    "cofins": 4.38,
    "reactive_price": 0.25859,
}
# The tariff, the two readings, the printed quantities, the lines and the total.
REAL = {
    "rge": (
        RGE | {"minimum": 30, "flags": True},
        ("2023-04-05", "2023-05-04"),
        {"import": 386, "lighting": 10.8},
        [("tusd", 214.33), ("te", 128.16), ("lighting", 10.8)],
        353.29,
    ),
    "cpfl": (
        CPFL | {"flags": True, "lighting": 12.35},
        ("2026-09-09", "2026-10-08"),
        {"import": 2387},
        [("tusd", 1358.28), ("te", 877.4), ("flag", 41.27), ("lighting", 12.35)],
        2289.3,
    ),
    "rge_solar": (
        RGE_SOLAR | {"flags": True},
        ("2023-04-14", "2023-05-16"),
        {"import": 426, "export": 278, "credit": 1441, "lighting": 8.94},
        [
            *(("tusd", 236.54), ("te", 141.43), ("lighting", 8.94)),
            *(("credit", -173.29), ("credit", -124.84)),
        ],
        88.78,
    ),
    "copel_green": (
        COPEL | {"lighting": 115.01},
        ("2023-02-28", "2023-03-31"),
        {"peak": 55, "off_peak": 9094, "demand": 150.65, "reactive_excess": 9},
        [
            *(("te", 27.49), ("tusd", 72.79), ("te", 2895.85), ("tusd", 1298.56)),
            *(("reactive", 3), ("demand", 3411.6), ("unused_demand", 2030.63)),
            ("lighting", 115.01),
        ],
        9854.93,
    ),
}


async def bill(rig, dates, action="get_bill", **data):
    return await rig.act(action, previous_reading=dates[0], reading=dates[1], **data)


def amounts(response, kind):
    return [line["amount"] for line in response["lines"] if line["kind"] == kind]


def quantities(response, kind):
    return [line["quantity"] for line in response["lines"] if line["kind"] == kind]


def says(response, text):
    return any(text in note for note in response["notes"])


def month(number, year=2025):
    """The two readings of a calendar month, which may be past December."""
    first = date(year, 1, 1) + relativedelta(months=number - 1)
    return str(first - timedelta(days=1)), str(first + relativedelta(day=31))
