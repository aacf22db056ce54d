"""The full model: every brick and every joint, through time by implicit steps (BDF2)."""

import copy
import math
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from solderlife.core.series import Floats
from solderlife.life.parts.materials import Material
from solderlife.life.temperature.cycles.features import STRESS_FREE_C
from solderlife_training.fe.creep import compile_law, modulus_mpa, relax
from solderlife_training.fe.elements import COMPONENTS, GAUSS_POINTS, operators
from solderlife_training.fe.equilibrium import ConvergenceError, Equilibrium, factorised
from solderlife_training.fe.mesh import Mesh
from solderlife_training.fe.paths import checked_path
from solderlife_training.packages.alloys import Alloy
from solderlife_training.packages.blocks import SOLDER

#: A step's estimated error, as a share of its creep.
TOLERANCE = 0.03
#: A step with little creep is judged by this share of the step before, or of the elastic strain.
_RECENT_SHARE, _ELASTIC_SHARE = 0.6, 3e-4
#: The matrix that guides the iterations has solder with this share of its shear modulus.
SOFTENING = 0.5
#: Solder that creeps through a swing acts like an elastic solid of about this modulus.
SECANT_MPA = 6000.0
_MOST_GROWTH, _MOST_TRIALS = 2.5, 10_000


class State(NamedTuple):
    """The model at one time. Its arrays have a row for each of the solder's points."""

    time_s: float
    temperature_c: float
    unknowns: Floats
    #: (points, 5), in the deviatoric basis.
    stress_mpa: Floats
    creep_strain: Floats
    #: The rate of `creep_strain`.
    creep_rate: Floats
    #: Accumulated equivalent creep strain.
    creep: Floats
    #: The work that creep has dissipated in a unit of volume.
    work_mpa: Floats
    resistance_mpa: Floats


class JointTotals(NamedTuple):
    """(points of a path, joints): what each joint has accumulated, as a mean over its gauge."""

    creep: Floats
    work_mpa: Floats

    @property
    def worst(self) -> int:
        """The joint that has dissipated most by the end."""
        return int(self.work_mpa[-1].argmax())


class FullModel:
    """A path starts free of stress at 25 °C, and steps elastically to its first point."""

    def __init__(self, mesh: Mesh, materials: Mapping[str, Material], alloy: Alloy) -> None:
        self.mesh, self.alloy, self.law = mesh, alloy, compile_law(alloy)
        self.operators = operators(mesh, materials)
        self.solder = self.operators.solder
        self.gauges = gauges(mesh, self.solder.volumes_mm3)
        moduli = self._moduli_mpa(STRESS_FREE_C) * [*[SOFTENING] * COMPONENTS, 1]
        self._solve = factorised(self.operators.stiffness + self.solder.stiffness(moduli))
        self._equilibrium = Equilibrium(self._solve)
        points = len(self.solder.volumes_mm3)
        tensors = np.zeros((3, points, COMPONENTS))
        rest = *np.zeros((2, points)), np.full(points, self.law.resistance_mpa)
        self._new = State(
            0.0, STRESS_FREE_C, np.zeros(len(self.operators.load_per_k)), *tensors, *rest
        )
        #: The elastic response to one kelvin.
        self.per_kelvin = self._elastic_kelvin()

    def march(self, times: Floats, path_c: Floats, tolerance: float = TOLERANCE) -> Iterator[State]:
        """The state after every step along straight lines; the path's points are among them."""
        times, path_c, _ = checked_path(times, path_c, self.alloy)
        self._equilibrium = Equilibrium(self._solve)
        before = now = self._new._replace(time_s=times[0])
        wanted_s, recent = math.inf, 0.0
        for (start_s, from_c), (end_s, to_c) in pairwise(
            [(times[0], STRESS_FREE_C), *zip(times, path_c, strict=True)]
        ):
            if end_s == start_s:
                before = now = self._step(now, now, end_s, to_c, tolerance / 30)
                yield now
                continue
            wanted_s = min(wanted_s, (end_s - start_s) / 4)
            for _ in range(_MOST_TRIALS):
                left_s = end_s - now.time_s
                time_s = (
                    end_s if left_s < 1.2 * wanted_s else now.time_s + min(wanted_s, left_s / 2)
                )
                at_c = from_c + (to_c - from_c) * (time_s - start_s) / (end_s - start_s)
                after = self._step(before, now, time_s, at_c, tolerance / 6)
                error, size = self._error(now, after)
                size = max(size, _RECENT_SHARE * recent)
                excess = error / size / tolerance
                wanted_s = (time_s - now.time_s) * float(
                    np.clip(0.9 * (excess + 1e-9) ** -0.5, 0.2, _MOST_GROWTH)
                )
                if excess < 4:
                    before, now, recent = now, after, size
                    yield now
                if now.time_s == end_s:
                    break
            else:
                raise ConvergenceError(f"The full model did not reach time {end_s:.12g} s.")

    def run(self, times: Floats, path_c: Floats, tolerance: float = TOLERANCE) -> JointTotals:
        means = {
            state.time_s: (self.gauges @ state.creep, self.gauges @ state.work_mpa)
            for state in self.march(times, path_c, tolerance)
        }
        return JointTotals(*np.array([means[time_s] for time_s in times]).swapaxes(0, 1))

    def elastic_energy_mpa(self) -> float:
        """σ²/E for one kelvin in the most loaded joint, if solder were soft and did not creep."""
        moduli = self._moduli_mpa(STRESS_FREE_C) * SECANT_MPA / self.law.modulus_mpa
        free = np.append(np.zeros(COMPONENTS), 3 * self.law.cte_per_k)
        density = np.empty(len(self.solder.volumes_mm3))

        def imbalance(unknowns: Floats) -> tuple[Floats, float]:
            stress = moduli * (self.solder.strains(unknowns) - free)
            density[:] = _mises(stress[:, :COMPONENTS]) ** 2 / SECANT_MPA
            elastic = self.operators.stiffness @ unknowns - self.operators.load_per_k
            return elastic + self.solder.forces(stress), float(self.solder.volumes_mm3 @ density)

        Equilibrium(self._solve).find(imbalance, self.per_kelvin.unknowns, 3e-3)
        return float((self.gauges @ density).max())

    def expanding_more(self, material: str, ppm_per_k: float) -> Self:
        """The model with that material's expansion raised. It needs no new factorisation."""
        other, linear = copy.copy(self), self.operators
        load_per_k = linear.load_per_k + ppm_per_k * linear.load_per_ppm[material]
        other.operators = linear._replace(load_per_k=load_per_k)
        other.per_kelvin = other._elastic_kelvin()
        return other

    def displacements_mm(self, state: State) -> Floats:
        """(nodes, 3)."""
        return np.asarray(self.operators.unknowns @ state.unknowns).reshape(-1, 3)

    def _elastic_kelvin(self) -> State:
        new = self._new
        return self._step(new, new, 0.0, STRESS_FREE_C + 1, 1e-4, new.unknowns)

    def _moduli_mpa(self, temperature_c: float) -> Floats:
        """2G for the deviatoric strains, and the bulk modulus."""
        ratios = [*[1 + self.law.poisson] * COMPONENTS, 3 - 6 * self.law.poisson]
        return np.asarray(modulus_mpa(self.law, temperature_c) / np.array(ratios))

    def _step(
        self,
        before: State,
        now: State,
        time_s: float,
        at_c: float,
        tolerance: float,
        guess: Floats | None = None,
    ) -> State:
        step_s, warming_k = time_s - now.time_s, at_c - STRESS_FREE_C
        ratio = step_s / (now.time_s - before.time_s) if now.time_s > before.time_s else 0.0
        known = now.creep_strain + ratio**2 / (1 + 2 * ratio) * (
            now.creep_strain - before.creep_strain
        )
        implicit_s = step_s * (1 + ratio) / (1 + 2 * ratio)
        moduli = self._moduli_mpa(at_c)
        free = np.column_stack([known, np.full(len(known), 3 * self.law.cte_per_k * warming_k)])
        work = np.array([_mises(now.stress_mpa), now.resistance_mpa, *np.empty((2, len(known)))])
        start = np.array([now.resistance_mpa, _mises(known - now.creep_strain) / 1.5])
        stress = np.empty_like(free)

        def imbalance(unknowns: Floats) -> tuple[Floats, float]:
            stress[:] = moduli * (self.solder.strains(unknowns) - free)
            if step_s:
                trial = _mises(stress[:, :COMPONENTS])
                relax(self.law, at_c, implicit_s, trial, start, work)
                stress[:, :COMPONENTS] *= (work[0] / trial)[:, None]
            elastic = self.operators.stiffness @ unknowns - warming_k * self.operators.load_per_k
            energy = (
                self.solder.volumes_mm3 @ (_mises(stress[:, :COMPONENTS]) ** 2 + 1e-8) / moduli[0]
            )
            return elastic + self.solder.forces(stress), float(energy)

        if guess is None:
            unforeseen_k = (
                at_c - now.temperature_c - ratio * (now.temperature_c - before.temperature_c)
            )
            guess = (
                now.unknowns
                + ratio * (now.unknowns - before.unknowns)
                + unforeseen_k * self.per_kelvin.unknowns
            )
        unknowns = self._equilibrium.find(imbalance, guess, tolerance)
        deviatoric = stress[:, :COMPONENTS]
        strain = self.solder.strains(unknowns)[:, :COMPONENTS] - deviatoric / moduli[0]
        if not step_s:
            return now._replace(temperature_c=at_c, unknowns=unknowns, stress_mpa=deviatoric)
        crept = _mises(strain - now.creep_strain) / 1.5
        totals = (
            now.creep + crept,
            now.work_mpa + crept * _flow_stress(_mises(now.stress_mpa), work[0]),
        )
        rate = (strain - known) / implicit_s
        return State(time_s, at_c, unknowns, deviatoric, strain, rate, *totals, work[1])

    def _error(self, now: State, after: State) -> tuple[float, float]:
        """How far the trapezoid rule is from the step, and the step's creep, in the worst joint."""
        crept = after.creep_strain - now.creep_strain
        trapezoid = (after.time_s - now.time_s) / 2 * (now.creep_rate + after.creep_rate)
        elastic = _mises(after.stress_mpa) / self._moduli_mpa(after.temperature_c)[0]
        sizes = self.gauges @ np.column_stack(
            [_mises(crept - trapezoid), _mises(crept) + _ELASTIC_SHARE * elastic]
        )
        return float(sizes[:, 0].max()), float(sizes[:, 1].max())


def gauges(mesh: Mesh, volumes_mm3: Floats) -> Floats:
    """(joints, points): the weights of a mean over each joint."""
    joints = np.repeat(mesh.gauge_of[mesh.materials == SOLDER], GAUSS_POINTS)
    inside = (joints == np.arange(joints.max() + 1)[:, None]) * volumes_mm3
    return np.asarray(inside / inside.sum(axis=1, keepdims=True))


def _flow_stress(before_mpa: Floats, after_mpa: Floats) -> Floats:
    """The stress at which a step's creep took place: more of it at the higher end."""
    return np.asarray((before_mpa**3 + after_mpa**3) / (before_mpa**2 + after_mpa**2))


def _mises(tensors: Floats) -> Floats:
    """√(3/2 s:s) of each row, and never quite zero."""
    return np.asarray(np.sqrt(1.5 * np.einsum("pk,pk->p", tensors, tensors) + 1e-40))
