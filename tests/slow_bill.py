"""A slow twin of the electricity bill. It steps through the clock hour by hour, and shares no code with the product."""

from collections import Counter
from datetime import timedelta

from tests.slow import HOUR, works


def applies(problem, row, hour):
    if not row.days:
        return row.start <= hour * HOUR < row.end
    moment = problem.plan_start + timedelta(hours=hour)
    second, today = moment.hour * HOUR, moment.weekday() in row.days
    if row.start < row.end:
        return today and row.start <= second < row.end
    return (today and second >= row.start) or ((moment.weekday() - 1) % 7 in row.days and second < row.end)


def rate(problem, figure, factory, hour):
    if figure == "energy":
        return 1
    for name, dated in ((factory, True), (factory, False), ("", True), ("", False)):
        for row in reversed(problem.prices):
            if row.factory == name and dated != bool(row.days) and applies(problem, row, hour):
                return row.price + problem.price_surcharge if figure == "cost" else row.co2
    return problem.energy_price if figure == "cost" else problem.co2_per_kwh


def gap_draws(problem, machine, hours):
    """kW by hour, for the working hours of one gap."""
    idling = dict.fromkeys(hours, machine.idle_kw)
    length = (machine.restart_ticks or 0) // HOUR
    if not length or len(hours) < length:
        return idling
    restart = dict.fromkeys(hours[-length:], machine.restart_kwh / length)
    dear, cheap = (
        sum(kw * rate(problem, problem.minimise, machine.factory, hour) for hour, kw in draws.items())
        for draws in (idling, restart)
    )
    return restart if cheap < dear - 1e-9 else idling


def draws(schedule):
    """kW by factory and hour."""
    problem, kw, last = schedule.problem, Counter(), {}
    for job, number, start, end in zip(schedule.job, schedule.machine, schedule.start, schedule.end, strict=True):
        machine, start, end = problem.machines[number], int(start) // HOUR, int(end) // HOUR
        own = {hour: machine.processing_kw for hour in range(start, end) if works(machine, hour)}
        if number in last:
            between = [hour for hour in range(last[number][1], start) if works(machine, hour)]
            free = len(between) - problem.changeover(number, last[number][0], job) // HOUR
            own |= gap_draws(problem, machine, between[:free]) | dict.fromkeys(between[free:], machine.idle_kw)
        for hour, power in own.items():
            kw[machine.factory, hour] += power
        last[number] = job, end
    return kw


def bill(schedule):
    """kWh, cost, CO2 and the peak."""
    kw = draws(schedule)
    totals = (
        sum(power * rate(schedule.problem, figure, *when) for when, power in kw.items())
        for figure in ("energy", "cost", "CO2")
    )
    return *totals, max(kw.values())
