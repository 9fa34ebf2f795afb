"""Figures as a reader sees them. One that is unknown is a dash."""

import math

DASH, MINUS = "\N{EN DASH}", "\N{MINUS SIGN}"


def number(value: float | None, decimals: int = 0) -> str:
    if value is None or not math.isfinite(value):
        return DASH
    return f"{value:z,.{decimals}f}".replace("-", MINUS)


def brief(value: float | None) -> str:
    """With a decimal only where a small number needs one."""
    return number(value, 1 if value is not None and abs(value) < 10 and round(10 * value) % 10 else 0)


def signed(value: float | None, decimals: int = 0) -> str:
    return "+" * (value is not None and round(value, decimals) > 0) + number(value, decimals)


def percent(value: float | None, sign: bool = False) -> str:
    """To a tenth."""
    text = (signed if sign else number)(value, 1)
    return text if text == DASH else f"{text}%"


def roughly(value: float) -> str:
    """To three figures, for an estimate."""
    return number(float(f"{value:.3g}"))


def money(value: float | None, currency: str) -> str:
    """To three figures, after a symbol or before a code."""
    if value is None:
        return DASH
    size = abs(float(f"{value:.3g}"))
    amount = f"{number(size / 1e6, (size < 1e7) + (size < 1e8))} million" if size >= 1e6 else number(size)
    return MINUS * (value < 0) + (f"{amount} {currency}" if currency.isalpha() else currency + amount)


def clock(minutes: float) -> str:
    """A time of day. One past midnight starts again from 00:00."""
    hours, rest = divmod(round(minutes), 60)
    return f"{hours % 24:02}:{rest:02}"
