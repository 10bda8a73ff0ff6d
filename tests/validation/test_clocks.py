"""Time zones, time units, and numbers that have more digits than a double."""

import datetime
import pickle
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pandas as pd
import pytest
from astropy.time import Time

import fastsinc
from fastsinc import CardinalSeries, IrregularSeries, interp
from fastsinc.irregular import least_squares
from references import assert_exact

Y, HALFWAY = np.array([0.0, 1, 0, 0]), 2 / np.pi
MAKERS = {
    "interp": lambda stamps, step: lambda x: interp(x, stamps, Y),
    "series": lambda stamps, step: CardinalSeries(Y, step, stamps[0]),
    "irregular": lambda stamps, step: IrregularSeries(stamps, Y),
    "irregular with a step": lambda stamps, step: IrregularSeries(stamps, Y, step, stamps[0]),
    "fit": lambda stamps, step: least_squares(stamps, Y, step),
}
every_maker = pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)


def restored(f):
    is_series = isinstance(f, CardinalSeries | IrregularSeries)
    return pickle.loads(pickle.dumps(f)) if is_series else f


@every_maker
def test_time_zones(make):
    naive = pd.date_range("2024-06-01", periods=4, freq="h")
    aware = naive.tz_localize("Europe/Berlin")
    point = pd.Timestamp("2024-06-01 01:30")
    zoned = point.tz_localize("Europe/Berlin").tz_convert("Asia/Tokyo")

    def forms(time):
        series = pd.Series([time])
        return [time, time.to_pydatetime(), [time], pd.DatetimeIndex([time]), series, [series]]

    for stamps, right, wrong in [(aware, zoned, point), (naive, point, zoned)]:
        for given in (stamps, pd.Series(stamps), list(stamps.to_pydatetime())):
            f = restored(make(given, naive.freq))
            for x in (*forms(right), right.to_datetime64()):
                assert_exact(np.squeeze(f(x)), HALFWAY)
            for x in (*forms(wrong), [right, wrong]):
                with pytest.raises(TypeError, match="time zone"):
                    f(x)
            assert np.isnan(f([pd.NaT, right])[0])
    assert_exact(make(aware.to_numpy("M8[ns]"), naive.freq)(zoned), HALFWAY)


def test_the_zones_of_limits_and_origins():
    naive = datetime.datetime(2024, 1, 1)
    aware, hour = naive.replace(tzinfo=datetime.UTC), datetime.timedelta(hours=1)
    with pytest.raises(TypeError, match="b has a time zone"):
        CardinalSeries(Y, hour, np.datetime64(naive)).integrate(naive, aware)
    with pytest.raises(TypeError, match="x0 has no time zone"):
        IrregularSeries([aware + k * hour for k in range(4)], Y, hour, naive)


@every_maker
def test_stamps_beyond_the_range_of_the_points(make):
    days = np.datetime64("1000-01-01") + np.arange(4) * np.timedelta64(370_000, "D")
    point = (days[1] + np.timedelta64(1, "D")).astype("M8[ns]")
    f = make(days, days[1] - days[0])
    assert_exact(f(point), np.sinc(1 / 370_000))
    assert f(days[1].astype("M8[ns]")) == pytest.approx(1, abs=1e-14)
    # This is what the first stamp wraps around to in nanoseconds.
    wrapped = np.int64((int(days[0].astype(int)) * 86400 * 10**9 + 2**63) % 2**64 - 2**63)
    position = (int(wrapped) / 86400e9 - int(days[1].astype(int))) / 370_000
    assert_exact(f(wrapped.view("M8[ns]")), np.sinc(position))


def test_fills_on_such_an_axis():
    days = np.arange("1600-01-01", "2100-01-01", dtype="M8[D]")
    assert interp(np.datetime64("2020-01-01", "ns"), days, np.ones(len(days)), left=-1) == 1
    with pytest.raises(ValueError, match="x mixes units"):
        interp([days[0], np.datetime64("2020-01-01", "ns")], days, np.ones(len(days)))


@pytest.mark.filterwarnings("ignore:.*generic.*:DeprecationWarning")
def test_a_duration_without_a_unit():
    start, bare = np.datetime64("2024-01-01", "ns"), np.timedelta64(100)
    for call in (
        lambda: CardinalSeries(Y, bare, start),
        lambda: IrregularSeries(start + np.arange(4).astype("m8[ns]"), Y, bare),
        lambda: fastsinc.shift(Y, bare, dx=np.timedelta64(1, "ms")),
        lambda: CardinalSeries(Y, bare)(np.timedelta64(1, "ms")),
    ):
        with pytest.raises(ValueError, match="without a unit"):
            call()
    assert_exact(CardinalSeries(Y, bare)(np.timedelta64(150)), HALFWAY)
    assert np.isnan(CardinalSeries(Y, np.timedelta64(1, "ns"), start)(np.datetime64("NaT")))


class Clock:
    """Like ObsPy's UTCDateTime: whole nanoseconds, and seconds as a float."""

    def __init__(self, seconds):
        self.ns = int(seconds * 10**9)

    def __float__(self):
        return self.ns / 1e9


def decimal(value):
    return Decimal(value.numerator) / value.denominator


def multiprecision(value):
    with mpmath.workdps(40):
        return mpmath.mpf(value.numerator) / value.denominator


@every_maker
@pytest.mark.parametrize("kind", [Clock, Fraction, decimal, multiprecision])
def test_numbers_with_more_digits(make, kind):
    start, step = Fraction(1_700_000_000_123_456_789, 10**9), Fraction(1, 1024_000_000) * 2**17
    f = restored(make([kind(start + k * step) for k in range(4)], step))
    assert_exact(f([kind(start + step / 2), kind(start + step * 3 / 2)]), np.full(2, HALFWAY))
    assert f(kind(start + step)) == pytest.approx(1, abs=1e-14)


def test_such_numbers_meet_their_own_floats():
    times = [Clock(Fraction(1_700_000_000_123_456_789 + k * 10**7, 10**9)) for k in range(4)]
    floats = list(map(float, times))
    for x, xp in [(times, floats), (floats, times)]:
        np.testing.assert_array_equal(interp(x, xp, Y + 1, np.nan, np.nan), Y + 1)
    with pytest.raises(ValueError, match="subtract an origin"):
        fastsinc.sinc_transform(times, floats, Y)


def test_long_integers_are_not_rounded():
    f, tick = CardinalSeries(Y, 100, 2**62), 2**62 + 150
    masked = np.ma.array([tick, 0], mask=[0, 1])
    for x in ([tick, np.nan], masked, pd.array([tick, None]), list(masked)):
        assert_exact(f(x)[0], HALFWAY)
        assert np.isnan(f(x)[1])
    assert_exact(CardinalSeries(Y, 100, 2**70)(2**70 + 150), HALFWAY)


@pytest.mark.parametrize(
    ("time", "conversion"),
    [
        ("2024-01-01", "np.datetime64"),
        (["2024-01-01"], "np.datetime64"),
        (pd.Series(["2024-01-01"]), "np.datetime64"),
        (Time([60000.0, 60001.0], format="mjd"), r"\(t - start\).to"),
        (Time(60001.0, format="mjd") - Time(60000.0, format="mjd"), r"t.to\('s'\)"),
        (pd.period_range("2024", periods=2, freq="D"), "to_timestamp"),
        (pd.offsets.MonthBegin(), r"index\[1\] - index\[0\]"),
    ],
)
def test_refusals_name_the_conversion(time, conversion):
    for call in (CardinalSeries(Y), lambda t: interp(0, t, Y), lambda t: CardinalSeries(Y, t)):
        with pytest.raises(TypeError, match=f"Convert it: .*{conversion}"):
            call(time)
