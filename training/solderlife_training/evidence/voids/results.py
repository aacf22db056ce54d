"""Measurements and studies as JSON documents and tables."""

import csv
from collections import defaultdict
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from solderlife.core.whole_file import whole_text_file
from solderlife_training.evidence.voids import led
from solderlife_training.evidence.voids.fatigue import SHOCK_EXPONENT
from solderlife_training.evidence.voids.sources import Measurement
from solderlife_training.evidence.voids.survey import JointVoids, fit_distribution, fit_p_values

if TYPE_CHECKING:
    from solderlife_training.evidence.voids.study import Outcome, Study


def measurement_document(measurement: Measurement, limit_percent: float) -> dict[str, Any]:
    """Sources and joints, the most voided first. A board is as weak as its worst joint."""
    by_source = defaultdict(list)
    for joint in measurement.joints:
        by_source[joint.source].append(joint)
    sources = [_source(name, joints, limit_percent) for name, joints in by_source.items()]
    centres = [centre for image in measurement.radiographs for centre in image.centres_px]
    joints: list[dict[str, Any]] = [
        {
            "source": joint.source,
            "joint": joint.name,
            "void_rate_percent": joint.rate_percent,
            "voids": len(joint.diameters),
            "largest_diameter": float(joint.diameters.max(initial=0)),
            "centre_px": centres[index] if centres else None,
        }
        for index, joint in enumerate(measurement.joints)
    ]
    distribution = fit_distribution(measurement.joints)
    return {
        "unit": measurement.unit,
        "limit_percent": limit_percent,
        "sources": sorted(sources, key=lambda source: -source["worst_void_rate_percent"]),
        "joints": sorted(joints, key=lambda joint: -joint["void_rate_percent"]),
        "distribution": distribution
        and asdict(distribution) | {"p_values": fit_p_values(measurement.joints)},
    }


def _source(name: str, joints: list[JointVoids], limit_percent: float) -> dict[str, Any]:
    rates = np.array([joint.rate_percent for joint in joints])
    return {
        "source": name,
        "joints": len(joints),
        "voids": sum(len(joint.diameters) for joint in joints),
        "void_rate_percent": float(rates.mean()),
        "worst_void_rate_percent": float(rates.max()),
        "joints_over_limit": int(np.sum(rates > limit_percent)),
    }


def study_document(study: "Study") -> dict[str, Any]:
    populations = [_outcome(outcome) for outcome in study.voided]
    return {
        "ductility_exponent": SHOCK_EXPONENT,
        "void_free": _outcome(study.void_free),
        "voided": {key: float(np.mean([p[key] for p in populations])) for key in populations[0]},
        "weibull_shape": study.weibull and study.weibull.shape,
        "weibull_scale": study.weibull and study.weibull.scale,
        "mttf": study.mttf,
        "life_lost": 1 - study.life_factor,
        "populations": populations,
        "paper": led.PAPER,
    }


def _outcome(outcome: "Outcome") -> dict[str, float]:
    return {
        "voids": len(outcome.population.radii_mm),
        "void_rate_percent": outcome.population.rate_percent,
        "strain_range": outcome.strain.worst,
        "mean_strain_range": outcome.strain.mean,
        "cycles": outcome.cycles,
        "principal_stress_mpa": outcome.principal_stress_mpa,
        "thermal_resistance_k_per_w": outcome.resistance.solder_k_per_w,
        "junction_resistance_k_per_w": outcome.resistance.junction_k_per_w,
    }


def write_populations(path: Path, study: "Study") -> None:
    """Every generated sphere, for use in another FE program."""
    with whole_text_file(path) as file:
        writer = csv.writer(file)
        writer.writerow(["joint", "diameter_mm", "x_mm", "y_mm", "z_mm"])
        for number, outcome in enumerate(study.voided, 1):
            voids = np.c_[2 * outcome.population.radii_mm, outcome.population.centres_mm]
            writer.writerows([number, *(f"{value:.6g}" for value in void)] for void in voids)
