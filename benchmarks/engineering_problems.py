"""Engineering problems of two objectives, typed as a user would: in their own units, unscaled.

A model returns its two objectives, and its constraints as pairs (a, b) that mean a <= b. An objective
that is a list stands for the largest of its entries. Counts and catalogue sizes are continuous here.

The formulas were checked against these collections, which name the papers:
  RE   Tanabe and Ishibuchi's suite, github.com/ryojitanabe/reproblems
  ENG  github.com/romden/engineering
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import hypot, inf, pi, sqrt
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Case:
    model: Callable[[Any], Any]
    bounds: list[tuple[float, float]]
    maximize: tuple[bool, bool] = (False, False)
    sums_to_one: bool = False  #: the only equality that occurs


CASES: dict[str, Case] = {}


def case(*bounds: tuple[float, float], **settings: Any) -> Callable[[Any], Any]:
    def register(model: Any) -> Any:
        CASES[model.__name__] = Case(model, list(bounds), **settings)
        return model

    return register


@case((1e-5, 0.01), (1e-5, 0.01), (1, 3))
def two_bar_truss(x: Any) -> Any:
    """Volume in m³ and the larger stress in kPa. RE31's truss, with sections of up to 0.01 m²."""
    a, b, y = x
    p, q = hypot(4, y), hypot(1, y)
    stresses = [20 * p / (y * a), 80 * q / (y * b)]
    return (a * p + b * q, stresses), [(stresses, 1e5)]


@case((0.1, 2.25), (0.5, 2.5))
def symmetric_truss(x: Any) -> Any:
    """Weight in lb and deflection in inches, under 10,000 lb (ENG, after Rao 1987)."""
    spread, area = x
    load, height, length = 1e4, 100, hypot(1, spread)
    stress = load * length / (sqrt(8) * spread * area)
    deflection = stress * height * length**2 * hypot(1, spread**2) / (3e7 * spread)
    limits = [(stress * (1 + spread), 2e4), (stress * (1 - spread), 2e4)]
    return (2 * 0.283 * height * area * length, deflection), limits


@case((1, 3), (sqrt(2), 3), (sqrt(2), 3), (1, 3))
def four_bar_truss(x: Any) -> Any:
    """Volume in cm³ and deflection in cm (ENG, after Ray and Liew 2002)."""
    a, b, c, d = x
    volume = 200 * (2 * a + sqrt(2) * (b + c) + d)
    return (volume, 0.01 * (2 / a + sqrt(8) / b - sqrt(8) / c + 2 / d)), []


@case((0.125, 5), (0.1, 10), (0.1, 10), (0.125, 5))
def welded_beam(x: Any) -> Any:
    """Cost in dollars and deflection in inches (RE32, with the buckling load that MathWorks uses)."""
    weld, length, height, width = x
    radius = hypot(length, weld + height) / 2
    polar_moment = sqrt(8) * weld * length * (length**2 / 12 + (weld + height) ** 2 / 4)
    direct = 6000 / (sqrt(2) * weld * length)
    torsion = 6000 * (14 + length / 2) * radius / polar_moment
    shear = sqrt(direct**2 + torsion**2 + direct * torsion * length / radius)
    buckling = 64746.022 * (1 - 0.0282346 * height) * height * width**3
    cost = 1.10471 * weld**2 * length + 0.04811 * height * width * (14 + length)
    bending = 504000 / (width * height**2)
    limits = [(shear, 13600), (bending, 30000), (weld, width), (-buckling, -6000)]
    return (cost, 2.1952 / (width * height**3)), limits


@case((55, 80), (75, 110), (1000, 3000), (11, 20))
def disc_brake(x: Any) -> Any:
    """Mass in kg and stopping time in s (RE33)."""
    inner, outer, force, surfaces = x
    squares, cubes = outer**2 - inner**2, outer**3 - inner**3
    with np.errstate(all="ignore"):  # the bounds allow a disc of no width
        limits = [
            (inner + 20, outer),
            (force / (3.14 * squares), 0.4),
            (2.22e-3 * force * cubes / squares**2, 1),
            (-2.66e-2 * force * surfaces * cubes / squares, -900),
        ]
        time = 9.82e6 * squares / (force * surfaces * cubes)
    return (4.9e-5 * squares * (surfaces - 1), time), limits


@case((10, 80), (10, 50), (0.9, 5), (0.9, 5))
def i_beam(x: Any) -> Any:
    """Section in cm² and deflection in cm (ENG, after Huang, Gu and Du 2006)."""
    height, width, web, flange = x
    clear = height - 2 * flange
    strong = web * clear**3 + 2 * width * flange * (4 * flange**2 + 3 * height * clear)
    weak = clear * web**3 + 2 * flange * width**3
    stress = 180000 * height / strong + 15000 * width / weak
    return (2 * width * flange + web * clear, 60000 / strong), [(stress, 16)]


@case((0.0625, 5), (0.0625, 5), (10, 200), (10, 240), maximize=(False, True))
def pressure_vessel(x: Any) -> Any:
    """Cost in dollars and volume in in³ (ENG, after Deb and Srinivasan 2006; RE23's wall limits)."""
    shell, head, r, length = x
    material = 0.6224 * shell * r * length + 1.7781 * head * r**2
    cost = material + shell**2 * (3.1661 * length + 19.84 * r)
    return (cost, pi * r**2 * (length + 4 / 3 * r)), [(0.0193 * r, shell), (0.00954 * r, head)]


@case((2.6, 3.6), (0.7, 0.8), (17, 28), (7.3, 8.3), (7.3, 8.3), (2.9, 3.9), (5, 5.5))
def speed_reducer(x: Any) -> Any:
    """Volume in cm³ and the stress in the first shaft (RE35)."""
    face, module, teeth, l1, l2, d1, d2 = x
    pitch = module * teeth
    gears = 0.7854 * face * module**2 * (10 / 3 * teeth**2 + 14.933 * teeth - 43.0934)
    shafts = 7.477 * (d1**3 + d2**3) + 0.7854 * (l1 * d1**2 + l2 * d2**2)
    stress = sqrt((745 * l1 / pitch) ** 2 + 1.69e7) / (0.1 * d1**3)
    limits = [
        (27, face * module * pitch),
        (397.5, face * pitch**2),
        (1.93 * l1**3, pitch * d1**4),
        (1.93 * l2**3, pitch * d2**4),
        (pitch, 40),
        (face, 12 * module),
        (5 * module, face),
        (1.5 * d1 + 1.9, l1),
        (1.1 * d2 + 1.9, l2),
        (stress, 1300),
        (sqrt((745 * l2 / pitch) ** 2 + 1.575e8) / (0.1 * d2**3), 1100),
    ]
    return (gears + shafts - 1.508 * face * (d1**2 + d2**2), stress), limits


@case((1, 32), (0.2, 0.5), (0.6, 3))
def coil_spring(x: Any) -> Any:
    """Volume in in³ and stress in psi (ENG, after Deb and others 2006; RE25's limit on stress)."""
    coils, wire, diameter = x
    index, stiffness = diameter / wire, 11.5e6 * wire**4 / (8 * coils * diameter**3)
    wahl = (4 * index - 1) / (4 * index - 4) + 0.615 / index
    volume = pi**2 / 4 * wire**2 * diameter * (coils + 2)
    stress = 8000 * wahl * diameter / (pi * wire**3)
    limits = [
        (1000 / stiffness + 1.05 * (coils + 2) * wire, 14),
        (wire + diameter, 3),
        (-index, -3),
        (300 / stiffness, 6),
        (-700 / stiffness, -1.25),
        (stress, 189000),
        (volume, 30),
    ]
    return (volume, stress), limits


@case((0.5, 4), (0.5, 50))
def hatch_cover(x: Any) -> Any:
    """RE24's weight, against the deflection in cm, which is only a constraint there."""
    flange, height = x
    bending, deflection = 4500 / (flange * height), 562000 / (7e5 * flange * height**2)
    limits = [(bending, 700), (1800 / height, 450), (deflection, 1.5), (bending, 7000 * flange**2)]
    return (flange + 120 * height, deflection), limits


@case((0.01, 0.05), (0.02, 0.25))
def cantilever(x: Any) -> Any:
    """Section in m² and stress in Pa. Nowacki's beam with the data of R's moko, without buckling."""
    width, height = x
    load, length, area = 5000, 1.5, width * height
    stress = 6 * load * length / (area * height)
    deflection = 4 * load * length**3 / (216.62e9 * area * height**2)
    limits = [
        (deflection, 0.005),
        (stress, 240e6),
        (1.5 * load / area, 120e6),
        (height / width, 10),
    ]
    return (area, stress), limits


@case((250, 400), (0.15, 0.55), (0.5, 6))
def machining(x: Any) -> Any:
    """Minutes for a part, and per cent of the tool's life (ENG, after Quiza Sardiñas and others 2006)."""
    speed, feed, depth = x
    life = 5.48e9 / (speed**3.46 * feed**0.696 * depth**0.46)
    force = 6560 * feed**0.917 * depth**1.1 / speed**0.286
    cutting = 219.912 / (speed * feed * depth)
    limits = [(speed * force / 60000, 7.976), (force, 5000), (125 * feed**2 / 0.8, 50)]
    return (0.2 + cutting * (1 + 0.2 / life), 100 * cutting / life), limits


@case((0, 10), (0, 10), (1, 5), (0, 6), (1, 5), (0, 10))
def osy(x: Any) -> Any:
    """Osyczka and Kundu's test problem, which has several local optima."""
    a, b, c, d, e, f = x
    gain = 25 * (a - 2) ** 2 + (b - 2) ** 2 + (c - 1) ** 2 + (d - 4) ** 2 + (e - 1) ** 2
    limits = [(-a - b, -2), (a + b, 6), (b - a, 2), (a - 3 * b, 2)]
    return (-gain, x @ x), [*limits, ((c - 3) ** 2 + d, 4), (-((e - 3) ** 2) - f, -4)]


@case(*[(0, 1)] * 10, maximize=(False, True), sums_to_one=True)
def portfolio(x: Any) -> Any:
    """Markowitz's variance and return, for ten synthetic assets whose correlations are all 0.3."""
    risks = x * np.linspace(0.05, 0.3, 10)
    returns = np.array([2, 3.5, 4, 6, 5.5, 8, 7.5, 10, 9, 12]) / 100
    return (0.7 * risks @ risks + 0.3 * risks.sum() ** 2, returns @ x), []


@case(*[(0, inf)] * 4, maximize=(True, False))
def production_plan(x: Any) -> Any:
    """A linear program: profit, against the hours of overtime."""
    a, b, c, d = x
    limits = [(-a - b, -30), (-c - d, -30), (3 * a + 2 * c, 120), (3 * b + 2 * d, 48)]
    return (100 * a + 90 * b + 80 * c + 70 * d, 3 * b + 2 * d), limits
