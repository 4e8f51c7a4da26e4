from datetime import date

import pytest

from baremo.core.calendars import BusinessCalendar


@pytest.mark.parametrize(
    ("notified", "days", "last"),
    [
        (date(2023, 6, 12), 20, date(2023, 7, 10)),  # the hearing of RAP/DE/005/19
        (date(2023, 4, 5), 1, date(2023, 4, 10)),  # Easter
        (date(2023, 4, 28), 1, date(2023, 5, 3)),  # 1 May and Madrid's 2 May
        (date(2023, 5, 12), 1, date(2023, 5, 16)),  # San Isidro
        (date(2023, 6, 10), 1, date(2023, 6, 12)),  # notified on a Saturday
        (date(2026, 10, 30), 1, date(2026, 11, 3)),  # Madrid moves All Saints to Monday 2 November
        (date(2026, 12, 4), 1, date(2026, 12, 9)),  # and the Constitution to Monday 7 December
    ],
)
def test_business_days_count_from_the_day_after(notified, days, last):
    assert BusinessCalendar().add_business_days(notified, days) == last


def test_an_added_holiday_does_not_count():
    assert BusinessCalendar([date(2023, 6, 13)]).add_business_days(date(2023, 6, 12), 20) == date(2023, 7, 11)


@pytest.mark.parametrize(
    ("notified", "last"),
    [
        (date(2023, 9, 20), date(2023, 11, 20)),
        (date(2023, 12, 31), date(2024, 2, 29)),  # no 31 February
        (date(2023, 8, 12), date(2023, 10, 13)),  # 12 October is a holiday
        (date(2023, 10, 9), date(2023, 12, 11)),  # 9 December is a Saturday
    ],
)
def test_months_run_from_date_to_date(notified, last):
    assert BusinessCalendar().add_months(notified, 2) == last
